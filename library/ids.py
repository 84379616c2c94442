"""A song's name and its id, which is made from the name and guessed at when a client errs."""

import difflib
import re
import unicodedata
from itertools import count

from ..errors import Refusal
from .database import Database

_MOST_CHARACTERS = 48
_MOST_COMPARED, _MOST_SUGGESTED = 30, 5


def slug(name: str) -> str:
    """Letters and digits of any script, so an id is safe in a path and still reads as the name."""
    text = unicodedata.normalize("NFC", name.lower())
    kept = "".join(c if unicodedata.category(c)[0] in "LNM" else "-" for c in text)
    return re.sub("-+", "-", kept).strip("-")[:_MOST_CHARACTERS].strip("-")


def free_id(database: Database, name: str) -> str:
    """The slug, or if that is taken, the slug with the next number."""
    stem = slug(name) or "song"

    def taken(song_id: str) -> bool:
        return bool(database.rows("SELECT 1 FROM songs WHERE id = ?", song_id))

    if not taken(stem):
        return stem
    numbered = database.rows("SELECT count(*) FROM songs WHERE id GLOB ?", f"{stem}-[0-9]*")[0][0]
    return next(song_id for n in count(numbered + 2) if not taken(song_id := f"{stem}-{n}"))


def unknown_song(database: Database, reference: str) -> Refusal:
    """A slip leaves one end of an id whole, so few of a large library need a close look."""
    wanted = slug(reference)
    rows = database.rows(
        """SELECT id FROM songs
        ORDER BY (instr(id, ?) > 0) + (instr(id, ?) > 0) + (instr(id, ?) > 0) DESC, changed DESC
        LIMIT ?""",
        *(wanted, wanted[: len(wanted) // 2], wanted[len(wanted) // 2 :], _MOST_COMPARED),
    )
    nearest = difflib.get_close_matches(wanted, [row[0] for row in rows], _MOST_SUGGESTED, cutoff=0)
    remedy = "The library is empty."
    if nearest:
        remedy = f"The nearest are: {', '.join(nearest)}. Call list_songs for more."
    return Refusal(
        f"There is no song {reference!r:.100}. {remedy} To add one, call open_recording for a "
        "file, or create_song."
    )


def printable(name: str) -> str:
    """`name` on one line, without control characters that a terminal would obey."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in name)
    return " ".join("".join(kept).split())
