"""A small synchronous grammar: each draw gives a phrase together with what it means.

The files under `phrases/` hold blocks. A header names a rule, and may give the block a weight and
a meaning; the indented lines below it are ways of saying that:

    delete *3 = delete <sections>
        (cut|lose) <sections> [entirely]
        2* get rid of <sections>

`(a|b)` is a choice and `[a|b]` a choice or nothing. `<rule>` is one draw of another rule: its words
in a line, its meaning in a header. `<rule.2>` is a second, independent draw.
"""

import random
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_HEADER = re.compile(r"(\w+)(?: \*([\d.]+))?(?: =(.*))?")
_LINE = re.compile(r"\s+(?:([\d.]+)\* )?(.+)")
_INNERMOST_CHOICE = re.compile(r"\(([^()\[\]]*)\)|\[([^()\[\]]*)\]")
_REFERENCE = re.compile(r"<(\w+)(?:\.\d)?>")


class Phrase(NamedTuple):
    words: str
    meaning: str


_NOTHING = Phrase("", "")

Swaps = Mapping[str, str | Phrase]
"""For the name of a rule, another rule or a finished phrase."""


@dataclass
class _Block:
    weight: float
    meaning: str
    lines: list[str] = field(default_factory=list)
    line_weights: list[float] = field(default_factory=list)


class Templates:
    def __init__(
        self, texts: Iterable[str], computed: Mapping[str, Callable[[random.Random], Phrase]]
    ) -> None:
        self._computed = computed
        self._rules: dict[str, list[_Block]] = defaultdict(list)
        for text in texts:
            self._read(text)

    def _read(self, text: str) -> None:
        blocks: list[_Block] = []
        for row in text.splitlines():
            if header := _HEADER.fullmatch(row):
                blocks.append(_Block(float(header[2] or 1), header[3] or ""))
                self._rules[header[1]].append(blocks[-1])
            elif line := _LINE.fullmatch(row):
                blocks[-1].lines.append(line[2])
                blocks[-1].line_weights.append(float(line[1] or 1))
            elif row and not row.startswith("#"):
                raise ValueError(f"Neither a header nor an indented line: {row!r}")

    def draw(self, rule: str, rng: random.Random, swaps: Swaps | None = None) -> Phrase:
        """One phrase of `rule`. `swaps` stands in for the rules that it names."""
        swapped = (swaps or {}).get(rule, rule)
        if isinstance(swapped, Phrase):
            return swapped
        rule = swapped
        if rule in self._computed:
            return self._computed[rule](rng)
        if rule not in self._rules:
            raise ValueError(f"No rule is named {rule!r}")
        blocks = self._rules[rule]
        (block,) = rng.choices(blocks, [block.weight for block in blocks])
        (line,) = rng.choices(block.lines, block.line_weights)
        line = choose(line, rng)
        names = dict.fromkeys(_REFERENCE.finditer(line))
        parts = {name[0]: self.draw(name[1], rng, swaps) for name in names}
        words = _REFERENCE.sub(lambda name: parts[name[0]].words, line)
        # A part that the line left out means nothing.
        meaning = _REFERENCE.sub(lambda name: parts.get(name[0], _NOTHING).meaning, block.meaning)
        return Phrase(" ".join(words.split()), " ".join(meaning.split()))


def choose(line: str, rng: random.Random) -> str:
    def pick(choice: re.Match[str]) -> str:
        if choice[1] is not None:
            return rng.choice(choice[1].split("|"))
        return rng.choice(choice[2].split("|")) if rng.random() < 0.4 else ""

    chosen = 1
    while chosen:
        line, chosen = _INNERMOST_CHOICE.subn(pick, line)
    return line
