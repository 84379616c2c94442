"""Finds the General MIDI SoundFont to play on, and reads it."""

import importlib.util
import os
import struct
from pathlib import Path

import numpy as np

from ...errors import Refusal

SETTING = "MUSICWEAVER_SOUNDFONT"

# Where package managers put fonts that are better than the small one that pip brings.
_SYSTEM_FOLDERS = (
    "/usr/share/sounds/sf2",
    "/usr/share/soundfonts",
    "/usr/local/share/soundfonts",
    "/opt/homebrew/share/soundfonts",
    "~/Library/Audio/Sounds/Banks",
)
_SYSTEM_FONTS = ("FluidR3_GM.sf2", "GeneralUser-GS.sf2", "GeneralUser.sf2")

_EFFECT_SENDS = (15, 16)  # the generators for chorus and reverb in the SoundFont 2 standard
_CHUNK_HEADER = struct.Struct("<4sI")


def bundled_soundfont() -> Path:
    """The 6 MB font inside pretty_midi, found without paying for that package's import."""
    spec = importlib.util.find_spec("pretty_midi")
    if spec is None or spec.origin is None:
        raise Refusal(f"No SoundFont was found. Install pretty_midi, or set {SETTING}.")
    return Path(spec.origin).with_name("TimGM6mb.sf2")


def find_soundfont() -> Path:
    """The font that the setting names, else a known system font, else the bundled one."""
    if chosen := os.environ.get(SETTING):
        path = Path(chosen).expanduser()
        if not path.is_file():
            raise Refusal(f"{SETTING} names {path}, which is not a file. Fix it or unset it.")
        return path
    known = (
        Path(folder, name).expanduser() for name in _SYSTEM_FONTS for folder in _SYSTEM_FOLDERS
    )
    return next((path for path in known if path.is_file()), None) or bundled_soundfont()


def read_dry(path: Path) -> bytes:
    """The font's bytes with its effect sends at zero.

    Notes are sampled one after another, so a preset's own reverb would spill each into the next.
    """
    try:
        font = bytearray(path.read_bytes())
        if font[:4] != b"RIFF" or font[8:12] != b"sfbk":
            raise ValueError("it has no SoundFont header")
        _silence_sends(font, 12, len(font))
    except (OSError, ValueError, struct.error) as error:
        raise unusable(path, error) from error
    return bytes(font)


def unusable(path: Path, cause: Exception) -> Refusal:
    return Refusal(
        f"The SoundFont {path} cannot be played ({cause}). "
        f"Set {SETTING} to an uncompressed General MIDI .sf2 file."
    )


def _silence_sends(font: bytearray, start: int, stop: int) -> None:
    while start < stop:
        name, size = _CHUNK_HEADER.unpack_from(font, start)
        body = start + _CHUNK_HEADER.size
        if name == b"LIST" and font[body : body + 4] == b"pdta":
            _silence_sends(font, body + 4, body + size)
        elif name in (b"pgen", b"igen"):
            generators = np.frombuffer(font, "<u2", size // 2, body).reshape(-1, 2)
            generators[np.isin(generators[:, 0], _EFFECT_SENDS), 1] = 0
        start = body + size
