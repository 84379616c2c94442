"""The two ways to separate a mix: Demucs, and the masks for when it cannot be had."""

import logging
import os
import time
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import Refusal
from ...program import STEMS
from ...progress import Progress
from ..types import Samples

if TYPE_CHECKING:
    from demucs.apply import BagOfModels, Model

SETTING = "MUSICWEAVER_SEPARATOR"
_MODEL, _HUB_PAGE = "htdemucs", "adefossez/HTDemucs"
_RETRY_S = 600  # with no network, each try can take many seconds
_BASS_HZ = 200
_OUT_OF_MEMORY = f'Free some for Demucs, or set {SETTING} to "masks".'

_log = logging.getLogger(__name__)
_last_failure: tuple[float, str] | None = None


class Separator(NamedTuple):
    name: str
    """It is part of the cache's keys, so it must change whenever the results do."""
    separate: Callable[[Samples, int], Samples]
    """From a mix and its rate to its vocals, drums and bass, along a new first axis."""
    note: str
    is_rough: bool


def best_separator(progress: Progress) -> Separator:
    global _last_failure
    setting = os.environ.get(SETTING) or "demucs"
    if setting == "masks":
        return _masks(f'{SETTING} is "masks"')
    if setting != "demucs":
        raise Refusal(f'{SETTING} is {setting!r:.40}. Set it to "demucs" or "masks".')
    if _last_failure and time.monotonic() - _last_failure[0] < _RETRY_S:
        return _masks(_last_failure[1])
    progress(0, "Loading Demucs, which is downloaded on first use")
    try:
        model = _demucs()
    except Exception as error:  # The hub's client raises its HTTP library's errors unwrapped.
        _log.warning("Demucs could not be loaded: %.300s", error)
        cause = f"Demucs could not be downloaded or loaded ({type(error).__name__})"
        _last_failure = time.monotonic(), cause
        return _masks(cause)
    note = "The stems were separated by Demucs, whose weights are for research use only."
    return Separator(_MODEL, partial(_by_demucs, model, progress), note, is_rough=False)


@cache
def _demucs() -> "BagOfModels | Model":
    from huggingface_hub import hf_hub_download

    hf_hub_download(_HUB_PAGE, f"{_MODEL}.yaml")  # so that a failure need not wait for torch
    from demucs.pretrained import get_model

    return get_model(f"hf://{_MODEL}")


def _by_demucs(
    model: "BagOfModels | Model", progress: Progress, mix: Samples, rate: int
) -> Samples:
    """The model takes stereo at its own rate, so the channels go through in pairs."""
    import soxr
    import torch
    from demucs.apply import apply_model

    from ...devices import chosen_device, device_lock, refusing_out_of_memory

    device = chosen_device()
    stems = np.zeros((3, len(mix), mix.shape[1]), np.float32)
    for left in range(0, mix.shape[1], 2):
        pair = np.broadcast_to(mix[:, left : left + 2], (len(mix), 2))
        stereo = soxr.resample(np.ascontiguousarray(pair), rate, model.samplerate)
        scale = float(stereo.std()) + 1e-8
        batch = torch.from_numpy((stereo.T - stereo.mean()) / scale)[None]
        with device_lock(device, progress), refusing_out_of_memory(device, _OUT_OF_MEMORY):
            # By default it shifts the input at random, and no two renders would be alike.
            sources = apply_model(model, batch, shifts=0, split=False, device=device)[0].cpu()
        for stem, name in zip(stems, STEMS, strict=False):
            source = np.ascontiguousarray(sources[model.sources.index(name)].numpy().T * scale)
            source = soxr.resample(source, model.samplerate, rate)[: len(mix)]
            is_single = left + 1 == mix.shape[1]
            stem[: len(source), left : left + 2] = source.mean(1)[:, None] if is_single else source
    return stems


def _masks(cause: str) -> Separator:
    note = (
        f"Warning: {cause}, so the stems come from rough spectral masks. Expect much of a stem to "
        "stay when it is taken out, and other instruments in it when it is alone. For clean stems, "
        "open the recording with its own `stems`, or make the edit again once Demucs can be had."
    )
    return Separator("masks", _by_masks, note, is_rough=True)


def _by_masks(mix: Samples, rate: int) -> Samples:
    from ..dsp.eq import above
    from ..separation import separate

    voice, drums, pitched = separate(mix, rate)
    return np.stack([voice, drums, pitched - above(pitched, _BASS_HZ, rate)])
