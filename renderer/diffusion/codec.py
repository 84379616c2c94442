"""Between 24 kHz waveforms and latents: the mel-VAE with the mels and the vocoder around it."""

from collections.abc import Callable

import torch
from torch import Tensor

from .mel import log_mel
from .nn.config import FRAME_SAMPLES, MELS_PER_FRAME
from .nn.vae import MelVAE
from .vocoder import Vocoder

# A CPU is quickest on what fits its cache, 11 s, and a GPU on all that it can be given, 200 s.
_CPU_BLOCK_FRAMES, _GPU_BLOCK_FRAMES = 256, 4700
_OVERLAP_FRAMES = 6


def encoded(vae: MelVAE, waveform: Tensor) -> Tensor:
    """(frames * FRAME_SAMPLES,) -> (frames, bands, channels)"""
    return vae.encode(log_mel(waveform)[None])[0]


def vocoded(
    vocoder: Vocoder,
    log_mels: Tensor,
    waveform: Tensor,
    unknown: slice,
    on_block: Callable[[], None] = lambda: None,
) -> Tensor:
    """`waveform`, with its `unknown` samples made from `log_mels`.

    It goes block by block, each continuing the last, so memory does not grow with the length.
    """
    waveform, known = waveform.clone(), torch.ones_like(waveform, dtype=torch.bool)
    known[unknown] = False
    block = _CPU_BLOCK_FRAMES if waveform.is_cpu else _GPU_BLOCK_FRAMES
    end = -(-unknown.stop // FRAME_SAMPLES)
    for first in range(unknown.start // FRAME_SAMPLES, end, block):
        start, stop = max(0, first - _OVERLAP_FRAMES), min(first + block, end) + _OVERLAP_FRAMES
        samples = slice(start * FRAME_SAMPLES, stop * FRAME_SAMPLES)
        mels = log_mels[start * MELS_PER_FRAME : stop * MELS_PER_FRAME]
        waveform[samples] = vocoder(mels, waveform[samples], known[samples])
        known[samples.start : (first + block) * FRAME_SAMPLES] = True
        on_block()
    return waveform
