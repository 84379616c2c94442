"""The whole requests under `requests/`, with their slots filled. Its README has the format."""

import random
import re
from functools import cache
from pathlib import Path

from ...grammar.text.notation import clock_text
from .templates import Phrase, Templates, choose

_SLOT = re.compile(r"<(\w+)>")
_RULES = {"sec": "named", "bars": "length", "n": "few"}
"""The template rule that fills a slot, where it has another name."""
_FORM_TYPES = ["verse", "chorus"] * 4 + ["prechorus", "bridge", "bridge", "solo", "break"]
_FORM_LEADS = [
    "", "", "", "make it", "I want", "new order:", "structure:", "arrange it as", "we need", "just",
    "the form should be", "can you do", "go", "change the arrangement to", "we're playing it",
]  # fmt: skip


@cache
def written_lines() -> list[Phrase]:
    files = sorted(Path(__file__).with_name("requests").glob("*.txt"))
    rows = (row.strip() for file in files for row in file.read_text("utf-8").splitlines())
    return [Phrase(*row.rsplit(" => ", 1)) for row in rows if row and not row.startswith("#")]


def draw_written(templates: Templates, rng: random.Random) -> Phrase:
    return filled(rng.choice(written_lines()), templates, rng)


def filled(line: Phrase, templates: Templates, rng: random.Random) -> Phrase:
    words, numbers = choose(line.words, rng), _numbers(rng)
    values: dict[str, Phrase] = {}
    for name in dict.fromkeys(_SLOT.findall(line.words)):
        if name in numbers:
            values[name] = Phrase(numbers[name], numbers[name])
            continue
        rule = _RULES.get(name.rstrip("23")) or name.rstrip("23")
        others = [value.meaning for value in values.values()]
        while (value := templates.draw(rule, rng)).meaning in others:
            pass
        values[name] = value
    return Phrase(
        _SLOT.sub(lambda slot: values[slot[1]].words, words),
        _SLOT.sub(lambda slot: values[slot[1]].meaning, line.meaning),
    )


def draw_form(rng: random.Random) -> Phrase:
    """A whole order of sections, which is how "V1 C V2 C C" reaches the model."""
    kinds = rng.choices(_FORM_TYPES, k=rng.randint(3, 6))
    numbered = rng.choice([(), ("verse",), ("verse",), ("verse", "chorus")])
    parts = [
        f"{kind} {kinds[:n].count(kind) + 1}" if kind in numbered else kind
        for n, kind in enumerate(kinds)
    ]
    parts = ["intro"] * (rng.random() < 0.3) + parts + ["outro"] * (rng.random() < 0.3)
    return Phrase(f"{rng.choice(_FORM_LEADS)} {', '.join(parts)}", f"keep {' plus '.join(parts)}")


def _numbers(rng: random.Random) -> dict[str, str]:
    """The slots whose values depend on each other, or that no template has."""
    step = rng.choice([1, 1, 5])
    gaps_s = [step * rng.randint(1, rng.choice([15, 50, 80]) // step) for _ in range(6)]
    fraction = rng.randrange(1, 10) / 10 if rng.random() < 0.04 else 0
    short, wanted, long = sorted(rng.sample(range(10, 300, rng.choice([1, 5, 15, 15])), 3))
    durations_s = rng.sample(
        [0.5, 1.5, 2.5, *range(1, 11), *range(1, 11), 12, 15, 15, 20, 25, 30], 2
    )
    seconds = {f"t{n}": sum(gaps_s[:n]) + fraction for n in range(1, 7)}
    seconds |= {"short": short, "len": wanted, "long": long}
    seconds |= dict(zip(("dur", "dur2"), durations_s, strict=True))
    first_bar = rng.randint(1, 60)
    return {name: clock_text(value) for name, value in seconds.items()} | {
        "db": str(rng.choice([*range(1, 25), 3, 3, 6, 6, 10, 12, 1.5, 4.5])),
        "pct": str(rng.choice([*range(2, 16), *range(5, 45, 5), 2.5])),
        "speed": str(rng.choice([*range(50, 100, 5), *range(105, 151, 5), *range(86, 100), 104])),
        "bar1": str(first_bar),
        "bar2": str(first_bar + rng.choice([1, 3, 3, 7, 7, 8, 15])),
        "num": str(rng.randint(5, 60)),
        "beats": f"{rng.choice([2, 4, 4, 8, 8, 8, 16, 16, 24, 32])} beats",
        "lyric": "lyric 1",
        "lyric2": "lyric 2",
        "track": "track 1",
    }
