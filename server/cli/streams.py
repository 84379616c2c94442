"""Standard streams that are not UTF-8, as pipes on Windows are. They must not fail a command."""

import codecs
import json
import sys
from io import TextIOWrapper

_STAND_INS = {
    **{"→": "->", "−": "-", "–": "-", "…": "...", "♯": "#", "♭": "b", "▏": "|"},
    **dict(zip("▁▂▃▄▅▆▇█", "__--==##", strict=True)),
}


def tolerate_any_text() -> None:
    """What an encoding lacks is written as its nearest ASCII, or else as an escape."""
    codecs.register_error("stand-in", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="stand-in")
    if isinstance(sys.stdin, TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")


def print_json(text: str) -> None:
    """JSON is read as UTF-8, so any other stream gets it in ASCII, which loses nothing."""
    is_utf8 = codecs.lookup(sys.stdout.encoding or "utf-8").name == "utf-8"
    print(text if is_utf8 else json.dumps(json.loads(text)))


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(sign) or ascii(sign)[1:-1] for sign in lacking), error.end
