"""The page, as one document. The same one serves a browser and a client that shows MCP Apps."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from ...tools.replies.colours import SECTION_COLOURS
from .bundle import bundled

_FOLDER = Path(__file__).parent
_LIBRARIES = ("preact.min.js", "preact-hooks.min.js", "htm.min.js")
_STYLES = ("base.css", "screens.css", "timeline.css")


@cache
def page_html() -> str:
    colours = "".join(f".{kind}{{--section:{value}}}" for kind, value in SECTION_COLOURS.items())
    styles = "".join(_read(f"styles/{name}") for name in _STYLES)
    return (
        _read("index.html")
        .replace("<!--types-->", " ".join(SECTION_COLOURS))
        .replace("<!--style-->", f"<style>{styles}{colours}</style>")
        .replace("<!--scripts-->", "".join(f"<script>{script}</script>" for script in _scripts()))
    )


@cache
def content_security_policy() -> str:
    """Our own scripts run and no others, and nothing loads from another host."""
    digests = (hashlib.sha256(script.encode()).digest() for script in _scripts())
    scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return (
        f"default-src 'self'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; frame-ancestors 'none'"
    )


@cache
def _scripts() -> list[str]:
    return [*(_read(f"vendor/{name}") for name in _LIBRARIES), bundled(_FOLDER, "main.js")]


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
