"""Forms that a prompt can name, and how they are laid over a number of bars."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..errors import Refusal
from ..program import SECTION_TYPES, Chord, Key, SectionType
from .phrasing import FormPart, section_bars
from .vocabulary import FormToken

BLUES_BARS = 12
_BLUES_ROOTS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)  # semitones above the tonic
_MAX_PARTS = 26
_LONGEST_ROUND_BARS = 32  # of a verse and a chorus together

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
_LENGTH = r"(?:([1-9]\d?)[ -]bars? (?:of )?)?"
_ITEM = rf"{_LENGTH}({_SECTION})"
_SECTION_LIST = re.compile(
    rf"\b{_ITEM}(?: \d\b)?(?:{_JOINER}{_ITEM}(?: \d\b(?![/\d]|[ -]bar))?)+\b"
)
_VERSE_CHORUS = re.compile("verse[-–/ ]chorus")


class NamedForm(NamedTuple):
    parts: tuple[FormPart, ...] = ()
    repeats: bool = False
    """Whether it is a pattern that a long song plays more often, and not at greater length."""

    def parts_in(self, bars: float) -> tuple[FormPart, ...]:
        rounds = max(2, math.ceil(bars / _LONGEST_ROUND_BARS))
        return self.parts[:2] * rounds if self.repeats else self.parts


def named_form(prompt: str, text: str) -> NamedForm:
    """From letters ("AABA"), a name ("rondo") or a list of sections. `text` is in lower case."""
    lists = (re.findall(_ITEM, found[0]) for found in _SECTION_LIST.finditer(text))
    items = max(lists, key=len, default=[])[:_MAX_PARTS]
    listed = [kind for _, kind in items]
    if len(listed) >= 3 or {"verse", "chorus"} == set(listed):
        parts = tuple(
            FormPart(kind, _number(kind, listed), int(bars) if bars else None)
            for bars, kind in items
        )
        is_pattern = listed == ["verse", "chorus"] and _VERSE_CHORUS.search(text)
        return NamedForm(2 * parts, repeats=True) if is_pattern else NamedForm(parts)
    letters = _letters(prompt, text)[:_MAX_PARTS]
    kinds: list[SectionType] = ["verse", "chorus", "bridge"]
    if letters.count("B") == 1 and letters.endswith("A") and "C" not in letters:
        kinds = ["verse", "bridge"]  # the middle of AABA is its bridge
    numbers = [_number(letter, letters) for letter in letters]
    return NamedForm(
        tuple(FormPart(kinds[n - 1] if n <= len(kinds) else "solo", n) for n in numbers)
    )


def without_section_lists(prompt: str) -> str:
    """A list of sections says nothing of the mood, and would sway the text encoder towards pop."""
    return re.sub(_SECTION_LIST.pattern, "", prompt, flags=re.IGNORECASE).strip(" ,:;")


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


def laid_out(form: NamedForm, bar_count: int, cuts: Sequence[int]) -> list[FormToken]:
    """The parts in their usual proportions and in whole phrases. Boundaries move to `cuts`."""
    parts = form.parts_in(bar_count)
    if bar_count < len(parts):
        raise Refusal(
            f"A form of {len(parts)} sections does not fit in {bar_count} bars. "
            "Ask for a longer song, a faster one, or fewer sections."
        )
    starts = list(accumulate(section_bars(parts, bar_count)[:-1]))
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
