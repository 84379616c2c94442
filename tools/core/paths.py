"""Paths as people paste them: from a terminal, a file manager, a browser or another system."""

import os
import re
from pathlib import Path
from unicodedata import normalize
from urllib.parse import unquote

from ...errors import Refusal

_LONGEST_PATH = 4096
# Windows puts a direction mark before a path that is copied from a file's properties.
_PADDING = " \t\r\n\u00a0\ufeff\u200e\u202a\u202c"
_QUOTES = {'"': '"', "'": "'", "`": "`", "“": "”", "‘": "’", "<": ">"}
_FILE_URL = re.compile(r"file:(?://(?:localhost)?)?(?:/(?=[a-z]:)|(?=/[^/]))", re.I)
# No other variable is read: a refusal would show its value, which may be a secret, to a client.
_HOME = re.compile(r"(?:\$HOME|\$\{HOME\}|%USERPROFILE%|\$env:USERPROFILE)(?=[/\\]|$)", re.I)
_VARIABLE = re.compile(r"(?:\$[A-Za-z_]\w*|\$\{\w+\}|%\w+%)(?=[/\\])")
_SHELL_ESCAPE = re.compile(r"\\([^\w/\\])")
_WINDOWS_ROOT = re.compile(r"[A-Za-z]:[/\\]|\\\\")


def pasted_path(text: str) -> str:
    """The path that `text` means. If a file has that very name, it is the one."""
    if not 0 < len(text) <= _LONGEST_PATH or os.path.lexists(text):
        return text
    path = _unquoted(text.strip(_PADDING))
    if not path:
        raise Refusal("The path is blank. Give the full path of a file.")
    if url := _FILE_URL.match(path):
        path = unquote(path[url.end() :])
    elif "://" in path or os.path.lexists(path):
        return path
    elif os.name != "nt" and not _WINDOWS_ROOT.match(path):
        path = _SHELL_ESCAPE.sub(r"\1", path)
    if os.name != "nt" and (_WINDOWS_ROOT.match(path) or "\\" in path.partition("/")[0]):
        raise Refusal(
            f"{path:.200} is a Windows path, and this server does not run on Windows. Give the "
            "path as this machine has it (under WSL, C:\\ is /mnt/c/)."
        )
    if home := _HOME.match(path):
        path = "~" + path[home.end() :]
    if variable := _VARIABLE.match(path):
        raise Refusal(f"{variable[0]:.60} is not expanded here. Give the full path.")
    return str(_as_spelled_on_disk(Path(os.path.expanduser(path))))  # noqa: PTH111 (never raises)


def _unquoted(text: str) -> str:
    while len(text) > 1 and _QUOTES.get(text[0]) == text[-1]:
        text = text[1:-1].replace("'\\''", "'").strip(_PADDING)
    return text


def _as_spelled_on_disk(path: Path) -> Path:
    """An é is one character as typed, and often two in a name that comes from a Mac."""
    found = Path()
    for part in path.parts:
        if not part.isascii() and not os.path.lexists(found / part):
            wanted = normalize("NFC", part)
            part = next((n for n in _names_in(found) if normalize("NFC", n) == wanted), part)
        found /= part
    return found


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in folder.iterdir())
    except (OSError, ValueError):
        return []
