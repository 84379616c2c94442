"""Labelled MIDI to frames, cached on disk so that an interrupted training goes on where it was."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

import numpy as np

from ...audio import decode, mono
from ...errors import Refusal
from ...progress import Progress, silent
from ..frames import Frames, listen
from ..spectra import RATE
from .songs import LabelledSong, labelled_songs

_BAND_S = 300  # enough for beats and chords
_WHOLE_S = 600  # form needs the whole song


def synthesize(midi: Path, font: Path, max_s: float, *, reverb: bool = True) -> np.ndarray:
    """Mono audio from FluidSynth. No chorus and few voices make it twice as fast."""
    with tempfile.NamedTemporaryFile("w") as commands:
        commands.write("interp 1\n")
        commands.flush()
        options = [f"-R{reverb:d}", "-C0", "-z", "256", "-T", "raw", "-O", "s16", "-F", "-"]
        settings = ["-o", "synth.polyphony=48", "-o", "synth.dynamic-sample-loading=1"]
        with subprocess.Popen(
            [*_player(font), *options, *settings, "-f", commands.name, font, midi],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as player:
            assert player.stdout
            stereo = np.frombuffer(player.stdout.read(int(max_s * RATE) * 4), np.int16)
            player.kill()
    return stereo.reshape(-1, 2) @ np.full(2, 2**-16, np.float32)


def cached(path: Path, make: Callable[[], Frames]) -> Frames:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial.npz")
        np.savez(partial, **vars(make()))
        partial.replace(path)
    with np.load(path) as arrays:
        return Frames(*(arrays[field.name] for field in fields(Frames)))


def training_frames(song: LabelledSong, font: Path, cache: Path) -> Frames:
    def heard() -> Frames:
        if song.kind == "real" and song.audio:
            audio = decode(song.audio)
            return listen(mono(audio), audio.rate, silent)
        max_s = _WHOLE_S if song.kind == "piano" else _BAND_S
        return listen(synthesize(song.midi, font, max_s), RATE, silent)

    return cached(cache / f"{song.name}.npz", heard)


def synthesize_held_out(folder: Path, font: Path, progress: Progress) -> None:
    """Write a FLAC, with FluidSynth's full sound, beside each held-out MIDI file that has none."""
    songs = [s for s in labelled_songs(folder) if s.held_out and s.midi.exists() and not s.audio]
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Synthesizing {song.name}")
        partial = song.stem.with_suffix(".partial")
        subprocess.run(
            [*_player(font), "-T", "flac", "-F", partial, font, song.midi], capture_output=True
        )
        if not partial.is_file():
            raise Refusal(
                f"Cannot write audio beside {song.midi}. Use a writable copy of the data."
            )
        partial.replace(song.stem.with_suffix(".flac"))


def _player(font: Path) -> list[str]:
    if not shutil.which("fluidsynth") or not font.is_file():
        raise Refusal(
            f"This needs FluidSynth and the SoundFont {font}. "
            "On Debian: apt install fluidsynth fluid-soundfont-gm"
        )
    return f"fluidsynth -ni -q -g 0.5 -r {RATE}".split()
