"""Labelled MIDI to frames, cached on disk so that an interrupted training goes on where it was."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ...errors import Refusal
from ...progress import silent
from ..frames import Frames, listen
from ..spectra import RATE


def synthesize(midi: Path, font: Path, max_s: float) -> np.ndarray:
    """Mono audio from FluidSynth. No effects and few voices make it four times as fast."""
    if not shutil.which("fluidsynth") or not font.is_file():
        raise Refusal(
            f"Training needs FluidSynth and the SoundFont {font}. "
            "On Debian: apt install fluidsynth fluid-soundfont-gm"
        )
    with tempfile.NamedTemporaryFile("w") as commands:
        commands.write("interp 1\n")
        commands.flush()
        options = f"-ni -q -g 0.5 -r {RATE} -R0 -C0 -z 256 -T raw -O s16 -F -".split()
        settings = ["-o", "synth.polyphony=40", "-o", "synth.dynamic-sample-loading=1"]
        with subprocess.Popen(
            ["fluidsynth", *options, *settings, "-f", commands.name, font, midi],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as player:
            assert player.stdout
            stereo = np.frombuffer(player.stdout.read(int(max_s * RATE) * 4), np.int16)
            player.kill()
    return stereo.reshape(-1, 2) @ np.full(2, 2**-16, np.float32)


def cached_frames(midi: Path, font: Path, cache: Path, max_s: float) -> Frames:
    path = cache / f"{midi.stem}.npz"
    if not path.exists():
        save_frames(listen(synthesize(midi, font, max_s), RATE, silent), path)
    return load_frames(path)


def save_frames(frames: Frames, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, **vars(frames))
    partial.replace(path)


def load_frames(path: Path) -> Frames:
    with np.load(path) as arrays:
        return Frames(**arrays)
