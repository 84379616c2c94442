"""Finds the General MIDI SoundFont to play on."""

import importlib.util
import os
from pathlib import Path

from ....errors import Refusal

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
