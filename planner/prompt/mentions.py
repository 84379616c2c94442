"""Finds the genres and instruments in a text, and tells those wanted from those ruled out."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .genre_names import STYLE_OF_GENRE
from .instrument_names import ABSENT, ENSEMBLES, INSTRUMENT_OF_NAME, STAND_IN_FOR

_NAMES = {*STYLE_OF_GENRE, *INSTRUMENT_OF_NAME, *STAND_IN_FOR, *ENSEMBLES, *ABSENT}
_NAME = re.compile(
    rf"(?<![\w&])({'|'.join(sorted(_NAMES, key=len, reverse=True))})(?:e?s)?(?![\w&])"
)
_CONTEXT_CHARACTERS = 80

_DENIAL = (
    r"\b(?:no|not|non|nothing|never|without|sans|minus|avoid(?:ing)?|except|anything but|"
    r"zero|hate|instead of|rather than|dont (?:want|use|need|like|add|include)|"
    r"do not (?:want|use|need|like|add|include)|remove|"
    r"(?:drop|lose|skip|mute|cut|hold|ditch)(?= the)|"
    r"(?:take|leave) (?:out|away)|get rid of|replace|swap(?: out)?)"
)
_QUALIFIERS = (
    r"(?:(?:an?|any|the|that|those|too|very|so|more|much|real|really|heavy|loud|big|harsh|cheesy|"
    r"busy|strong|main|lead|obvious|distinct|distracting|prominent|clear|catchy) )*"
)
_ITEM = rf"{_QUALIFIERS}[\w&]+"
# A comma continues a denial only in a list that "or" closes: "no vocals, piano and cello" has both.
_DENIED = re.compile(
    rf"{_DENIAL} {_ITEM}(?:(?:, {_ITEM}){{0,8}},? n?or {_ITEM}"
    rf"| and (?!an? ){_ITEM}(?= ?(?:$|[,.;])))*"
    rf"|\b\w+ free\b|\b(?:take|keep|leave) {_ITEM}(?: (?:and|or) {_ITEM})? (?:out|away|off)\b"
)


class Mention(NamedTuple):
    name: str
    denied: bool
    before: str
    """The words that lead up to it. In them, as in `after`, a name is joined by underscores."""
    after: str

    @property
    def next_word(self) -> str:
        """Or the next name. Empty at the end of a clause."""
        found = re.match(r" ([\w&]+)", self.after)
        return found[1].replace("_", " ") if found else ""

    def follows(self, words: str) -> bool:
        return re.search(rf"(?:^|(?<=\W))(?:{words}) ?$", self.before) is not None

    def precedes(self, words: str) -> bool:
        return re.match(rf" ?(?:{words})(?!\w)", self.after) is not None


def plain(text: str) -> str:
    """In lower case, without accents, apostrophes or hyphens. A line's end is a semicolon."""
    text = (
        unicodedata.normalize("NFKD", text.lower()).replace("w/o", "without").replace("w/", "with ")
    )
    text = re.sub(r"['’]n['’]", " n ", text)
    text = re.sub("[\u0300-\u036f'’]", "", text)
    return " ".join(re.sub(r"[-‐_]", " ", re.sub(r"\s*(?:\n| - |[–—])\s*", "; ", text)).split())


def joined_names(text: str) -> str:
    """Plain, and with each name as one word: "hip_hop"."""
    return _NAME.sub(lambda name: name[0].replace(" ", "_"), plain(text))


def mentions(text: str) -> Iterator[Mention]:
    names, text = _NAME.finditer(plain(text)), joined_names(text)
    denied = {index for span in _DENIED.finditer(text) for index in range(*span.span())}
    for name in names:
        start, stop = name.span()
        before = text[max(0, start - _CONTEXT_CHARACTERS) : start]
        yield Mention(name[1], start in denied, before, text[stop : stop + _CONTEXT_CHARACTERS])


def is_known(word: str) -> bool:
    return _NAME.fullmatch(word.replace("_", " ")) is not None
