"""Labelled songs to features, cached on disk so that an interrupted training can resume."""

import subprocess
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

import numpy as np

from ....audio import decode, mono
from ....errors import Refusal
from ....induction.features.frames import Features, extract_features
from ....induction.features.spectrogram import RATE
from ....progress import Progress, silent
from ...datasets.labelled_songs import LabelledSong, labelled_songs
from ...synth.fluidsynth import fluidsynth_command, synthesize

_BAND_S = 300  # enough for beats and chords
_WHOLE_S = 600  # form needs the whole song


def cached_features(path: Path, make: Callable[[], Features]) -> Features:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial.npz")
        np.savez(partial, **vars(make()))
        partial.replace(path)
    with np.load(path) as arrays:
        return Features(*(arrays[field.name] for field in fields(Features)))


def training_features(song: LabelledSong, font: Path, cache: Path) -> Features:
    def extract() -> Features:
        if song.kind == "real" and song.audio:
            audio = decode(song.audio)
            return extract_features(mono(audio), audio.rate, silent)
        max_s = _WHOLE_S if song.kind == "piano" else _BAND_S
        return extract_features(synthesize(song.midi, font, max_s), RATE, silent)

    return cached_features(cache / f"{song.name}.npz", extract)


def synthesize_held_out(folder: Path, font: Path, progress: Progress) -> None:
    """Write a FLAC, with FluidSynth's full sound, beside each held-out MIDI file that has none."""
    songs = [s for s in labelled_songs(folder) if s.held_out and s.midi.exists() and not s.audio]
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Synthesizing {song.name}")
        partial = song.stem.with_suffix(".partial")
        subprocess.run(
            [*fluidsynth_command(font), "-T", "flac", "-F", partial, font, song.midi],
            capture_output=True,
        )
        if not partial.is_file():
            raise Refusal(
                f"Cannot write audio beside {song.midi}. Use a writable copy of the data."
            )
        partial.replace(song.stem.with_suffix(".flac"))
