"""Forms that a prompt can name, and how they are laid over a number of bars."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..errors import Refusal
from ..program import SECTION_TYPES, Chord, Key, SectionType
from .vocabulary import FormToken


class Part(NamedTuple):
    type: SectionType
    motif: int  # from 1, in order of introduction


BLUES_BARS = 12
_BLUES_ROOTS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)  # semitones above the tonic
_MOST_PARTS = 26

_LETTER_FORMS = {
    "rondo": "ABACA",
    "ternary": "ABA",
    "binary form": "AABB",
    "strophic": "AAA",
    "through[ -]composed": "ABCD",
    "32[ -]bar form": "AABA",
}
_SECTION = f"(?:{'|'.join(SECTION_TYPES)})"
_JOINER = r"(?: ?[-–,/>→+] ?| )(?:-?> ?)?(?:and |then |and then )?(?:an? |another |the |final )?"
_SECTION_LIST = re.compile(rf"\b{_SECTION}(?: \d)?(?:{_JOINER}{_SECTION}(?: \d\b(?![/\d]))?)+\b")


def named_form(prompt: str, text: str) -> tuple[Part, ...]:
    """From letters ("AABA"), a name ("rondo") or a list of sections. `text` is in lower case."""
    listed = max(
        (re.findall(_SECTION, found) for found in _SECTION_LIST.findall(text)), key=len, default=[]
    )
    if listed == ["verse", "chorus"] and re.search("verse[-–/ ]chorus", text):
        listed *= 2
    if len(listed) >= 3 or {"verse", "chorus"} == set(listed):
        return tuple(Part(kind, _number(kind, listed)) for kind in listed[:_MOST_PARTS])
    letters = _letters(prompt, text)[:_MOST_PARTS]
    kinds: list[SectionType] = ["verse", "chorus", "bridge"]
    if letters.count("B") == 1 and letters.endswith("A") and "C" not in letters:
        kinds = ["verse", "bridge"]  # the middle of AABA is its bridge
    numbers = [_number(letter, letters) for letter in letters]
    return tuple(Part(kinds[n - 1] if n <= len(kinds) else "solo", n) for n in numbers)


def _letters(prompt: str, text: str) -> str:
    if match := re.search(r"\b(a(?:[- ]?[a-f])+)[ -](?:song )?(?:form|structure)\b", text):
        return re.sub("[- ]", "", re.sub("^a (?=a[a-f])", "", match[1])).upper()
    for found in re.findall(r"\bA(?:-?[A-F]){2,}\b", prompt):
        letters = found.replace("-", "")
        if "ABCDEF".startswith("".join(dict.fromkeys(letters))) and letters not in ("ABBA", "ABC"):
            return letters
    return next(
        (form for name, form in _LETTER_FORMS.items() if re.search(rf"\b{name}\b", text)), ""
    )


def _number(item: str, items: Sequence[str]) -> int:
    return 1 + list(dict.fromkeys(items)).index(item)


def usual_bars(parts: Sequence[Part]) -> list[int]:
    return [4 if part.type in ("intro", "prechorus", "break", "outro") else 8 for part in parts]


def laid_out(parts: Sequence[Part], bar_count: int, cuts: Sequence[int]) -> list[FormToken]:
    """`parts` in their usual proportions and in whole phrases. Boundaries move to `cuts`."""
    if bar_count < len(parts):
        raise Refusal(
            f"A form of {len(parts)} sections does not fit in {bar_count} bars. "
            "Ask for a longer song, a faster one, or fewer sections."
        )
    usual = usual_bars(parts)
    scale = bar_count / sum(usual)
    unit = next(n for n in (4, 2, 1) if n == 1 or (bar_count % n == 0 and min(usual) * scale >= n))
    starts = [unit * round(bars * scale / unit) for bars in accumulate(usual[:-1])]
    for index in range(len(starts)):  # every part keeps a bar
        earliest, latest = starts[index - 1] + 1 if index else 1, bar_count - len(starts) + index
        starts[index] = min(max(starts[index], earliest), latest)
    free, taken = set(starts), set()
    for _, start, cut in sorted((abs(start - cut), start, cut) for start in starts for cut in cuts):
        if start in free and cut not in taken:
            free.remove(start)
            taken.add(cut)
    spans = pairwise([0, *sorted(free | taken), bar_count])
    return [
        FormToken(SECTION_TYPES.index(part.type), part.motif, stop - start)
        for part, (start, stop) in zip(parts, spans, strict=True)
    ]


def blues_form(bar_count: int) -> list[FormToken]:
    """Rounds of twelve bars: the tune, solos, the tune again, and an outro of what is left."""
    rounds, left = divmod(bar_count, BLUES_BARS)
    verse, solo, outro = map(SECTION_TYPES.index, ("verse", "solo", "outro"))
    form = [
        FormToken(*((solo, 2) if index % 3 == 1 and index < rounds - 1 else (verse, 1)), BLUES_BARS)
        for index in range(rounds)
    ]
    return [*form, FormToken(outro if form else verse, 1, left)] if left else form


def blues_chord(key: Key, bars_left: int) -> Chord:
    """The chord of the bar that has `bars_left` after it in its round."""
    root = _BLUES_ROOTS[-1 - bars_left % BLUES_BARS]
    return Chord((key.tonic + root) % 12, "m7" if key.minor and root != 7 else "7")
