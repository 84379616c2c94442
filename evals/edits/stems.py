"""Whether a stem's level is exact and local, and whether a composed song's stems add up."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from ... import Workspace, create_song, delete_song, open_recording, render_song, set_level
from ...audio import Samples, decode
from ...audio.dsp.eq import above
from ...audio.dsp.levels import decibels, rms
from ...audio.stems import StemChoice
from ...program import DEFAULT_RAMP_S, STEMS
from .check import Check
from .opened_song import OpenedSong

_MUTED_S = 10
_MOST_ERROR_DB = -70
_STAND_IN_HZ = 300
_PROMPTS = ("a rock song", "a slow waltz", "a dance track")


def muted_stem_of(opened: OpenedSong) -> Iterator[Check]:
    """Any split of a mix tests the path, so the centre above the bass stands in for the vocals."""
    mix, rate, workspace = opened.source, opened.rate, opened.workspace
    vocals = above(mix.mean(1, keepdims=True), _STAND_IN_HZ, rate) / 2
    with tempfile.TemporaryDirectory(dir=workspace.home) as folder:
        for name, samples in (("vocals", vocals), ("other", mix - vocals)):
            soundfile.write(Path(folder, f"{name}.wav"), samples, rate, "FLOAT")
        song = open_recording(workspace, str(opened.path), stems=folder).song
    start_s = int(len(mix) / rate / 3)
    stop_s = min(start_s + _MUTED_S, 2 * start_s)
    set_level(workspace, song, f"{start_s}s", f"{stop_s}s", mute=True, stem="vocals")
    samples = _rendered(workspace, song)
    delete_song(workspace, song)

    span, ramp = slice(start_s * rate, stop_s * rate), round(DEFAULT_RAMP_S * rate) + 1
    error_db = _error_db(samples[span], (mix - vocals)[span])
    yield Check(
        "muted stem: error in the band (dB), at most -70", error_db, error_db <= _MOST_ERROR_DB
    )
    outside = np.r_[: span.start - ramp, span.stop + ramp : len(mix)]
    is_local = np.array_equal(samples[outside], mix[outside])
    yield Check("muted stem: identical outside its ramps", is_local, is_local)


def composed_stems(workspace: Workspace) -> Iterator[tuple[str, Check]]:
    for prompt in _PROMPTS:
        song = create_song(workspace, prompt, seconds=20, seed=0).song
        total = np.sum([_rendered(workspace, song, stem) for stem in STEMS], axis=0)
        error_db = _error_db(total, _rendered(workspace, song))
        delete_song(workspace, song)
        name = "composed stems: error of their sum (dB), at most -70"
        yield prompt, Check(name, error_db, error_db <= _MOST_ERROR_DB)


def _rendered(workspace: Workspace, song: str, stem: StemChoice | None = None) -> Samples:
    """In floating point, so that no rounding is counted."""
    return decode(Path(render_song(workspace, song, stem=stem, bit_depth=32).path)).samples


def _error_db(samples: Samples, wanted: Samples) -> float:
    return decibels(rms(samples - wanted) / max(rms(wanted), 1e-9))
