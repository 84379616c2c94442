"""What a script claims about its request, as labels that a tagger can predict without writing one.

    "it is 2:50, get it under 2:15" read as "fit under 2:15"
    → the request: {fit, fit under, ...}    "2:50": {}    "2:15": {in fit, as value}

A number, time or section with no facts is an aside.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..language import CLOCK, TYPE, Clause

_OTHER_NAMES = {
    "hook": "chorus", "refrain": "chorus", "breakdown": "break", "interlude": "break",
    "coda": "outro", "ending": "outro", "middle 8": "bridge",
}  # fmt: skip
_LITERAL = rf"{CLOCK}|(?:lyric|track) \d|\d+(?:\.\d+)?"
_MENTION = re.compile(rf"\b(?:{'|'.join(_OTHER_NAMES)}|{TYPE}(?=e?s?\b)|{_LITERAL})")
_WORD = re.compile(rf"{_LITERAL}|\S+")
_PICKS = {"last", "first", "all", "penultimate"}
_CHOICES = {"value", "method", "sound", "stem"}
_TELLING = {"before", "after", "except", "start", "end", "half", "new", "unclear"}
_EDGE_WORDS = {"through", "first", "last", "up", "down"}
_EDGES = {
    ("keep", "_ through"): "plays from",
    ("keep", "through _"): "plays until",
    ("keep", "first _"): "plays until",
    ("delete", "_ through"): "plays until",
    ("delete", "through _"): "plays from",
    ("delete", "first _"): "plays from",
}
"""Keeping up to a time and cutting from it are one edit, so they have one fact."""


class Claim(NamedTuple):
    spans: list[tuple[int, int]]
    """The characters that it is about: the whole request, or each time that one thing is named."""
    facts: set[str]


def claims(request: str, clauses: Sequence[Clause]) -> list[Claim]:
    """The first is about the whole request, which is in its normal form, and has every fact."""
    facts: defaultdict[str, set[str]] = defaultdict(set)
    for clause in clauses:
        for literal, fact in _facts(clause):
            facts[literal].add(fact)
    spans = defaultdict(list)
    for mention in _MENTION.finditer(request):
        spans[_OTHER_NAMES.get(mention[0], mention[0])].append(mention.span())
    whole = Claim([(0, len(request))], set().union(*facts.values()))
    return [whole, *(Claim(places, facts[literal]) for literal, places in spans.items())]


def _facts(clause: Clause) -> Iterator[tuple[str, str]]:
    """Each fact, after the literal that it is about, if any."""
    verb = clause.verb
    if verb == "ask":
        yield "", verb
        return
    is_timed_cut = verb in ("keep", "delete") and re.search(CLOCK, clause.slots["place"])
    yield "", "range" if is_timed_cut else verb
    for slot, text in clause.slots.items():
        words = _WORD.findall(text)
        for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
            if re.fullmatch(f"{TYPE}|{_LITERAL}", word):
                yield from ((word, role) for role in _roles(verb, slot, before, word, after))
            elif slot in _CHOICES and word.islower() and verb not in ("chords", "correct"):
                yield "", f"{verb} {word}"
            elif word in _TELLING and not is_timed_cut:
                yield "", word


def _roles(verb: str, slot: str, before: str, literal: str, after: str) -> list[str]:
    if re.fullmatch(TYPE, literal):
        pick = after if after.isdigit() or after in _PICKS else "none"
        anchor = [f"{before} _"] * (before in _TELLING)
        return [f"in {verb}", f"as {slot}", f"pick {pick}", *anchor]
    if literal == "0:00" and after == "through":
        return []
    if literal.isdigit() and re.fullmatch(f"{TYPE}|section|one", before):
        return ["pick"]
    contexts = [f"{before} _"] * (before in _EDGE_WORDS) + ["_ through"] * (after == "through")
    edges = [_EDGES[verb, context] for context in contexts if (verb, context) in _EDGES]
    return edges or [f"in {verb}", f"as {slot}", *contexts]
