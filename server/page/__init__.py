"""The page, as one document. The same one serves a browser and a client that shows MCP Apps."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from ...tools.replies.colours import SECTION_COLOURS

_FOLDER = Path(__file__).parent
_SCRIPTS = ("vendor/wavesurfer.min.js", "links.js", "player.js", "timeline.js", "app.js")


@cache
def page_html() -> str:
    colours = "".join(f".{kind}{{--section:{value}}}" for kind, value in SECTION_COLOURS.items())
    options = "".join(f"<option>{kind}</option>" for kind in SECTION_COLOURS)
    return (
        _read("index.html")
        .replace("<!--types-->", options)
        .replace("<!--style-->", f"<style>{_read('style.css')}{colours}</style>")
        .replace("<!--scripts-->", "".join(f"<script>{_read(name)}</script>" for name in _SCRIPTS))
    )


@cache
def content_security_policy() -> str:
    """Our own scripts run and no others, and nothing loads from another host."""
    digests = (hashlib.sha256(_read(name).encode()).digest() for name in _SCRIPTS)
    scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return (
        f"default-src 'self'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; frame-ancestors 'none'"
    )


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
