"""MIDI to audio with FluidSynth."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ...errors import Refusal
from ...induction.features.spectrogram import RATE


def synthesize(midi: Path, font: Path, max_s: float, *, reverb: bool = True) -> np.ndarray:
    """Mono audio from FluidSynth. No chorus and few voices make it twice as fast."""
    with tempfile.NamedTemporaryFile("w") as commands:
        commands.write("interp 1\n")
        commands.flush()
        options = [f"-R{reverb:d}", "-C0", "-z", "256", "-T", "raw", "-O", "s16", "-F", "-"]
        settings = ["-o", "synth.polyphony=48", "-o", "synth.dynamic-sample-loading=1"]
        with subprocess.Popen(
            [*fluidsynth_command(font), *options, *settings, "-f", commands.name, font, midi],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as player:
            assert player.stdout
            stereo = np.frombuffer(player.stdout.read(int(max_s * RATE) * 4), np.int16)
            player.kill()
    return stereo.reshape(-1, 2) @ np.full(2, 2**-16, np.float32)


def fluidsynth_command(font: Path) -> list[str]:
    if not shutil.which("fluidsynth") or not font.is_file():
        raise Refusal(
            f"This needs FluidSynth and the SoundFont {font}. "
            "On Debian: apt install fluidsynth fluid-soundfont-gm"
        )
    return f"fluidsynth -ni -q -g 0.5 -r {RATE}".split()
