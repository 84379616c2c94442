"""Whether tempo, mode, energy and groove follow the words.

Slow is at most 90 beats a minute and fast at least 120. Soft is a mean energy of at most 4.5 and
loud at least 6. A groove is the song's main one. Each figure is the percentage of expectations met.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean, median

from ...planner.plan import plan
from ...planner.song_attributes import main_groove
from ...program import Program, parse_key
from ...training.planner.prompt_examples import musiccaps
from .held_out_prompts import REQUESTS

_SEEDS = 3
_MAX_CAPTIONS = 200
_LENGTH_S = 40
_ASPECTS = {
    "slow": {"slow tempo"},
    "fast": {"fast tempo", "uptempo"},
    "soft": {"calming", "relaxing", "soothing", "soft", "mellow"},
    "loud": {"energetic", "intense", "aggressive"},
    "major": {"happy", "cheerful", "joyful"},
    "minor": {"sad", "melancholic", "dark", "eerie", "sinister"},
}


def meets(expectation: str, program: Program) -> tuple[str, bool]:
    """The attribute that an expectation concerns, and whether the program meets it."""
    tempo = median(bar.tempo for bar in program.bars)
    energy = fmean(bar.energy for bar in program.bars)
    minor, groove = parse_key(program.key).minor, main_groove(program)
    return {
        "slow": ("tempo", tempo <= 90),
        "fast": ("tempo", tempo >= 120),
        "soft": ("energy", energy <= 4.5),
        "loud": ("energy", energy >= 6),
        "major": ("mode", not minor),
        "minor": ("mode", minor),
        "drums": ("groove", groove != "none"),
    }.get(expectation, ("groove", groove == expectation))


def on_requests() -> dict[str, float]:
    return _shares(
        (text, wanted.split()) for text, wanted in REQUESTS.items() for _ in range(_SEEDS)
    )


def on_musiccaps(corpora: Path) -> dict[str, float]:
    """People's captions, judged by their own aspects. The captions often use the same words."""
    return _shares(list(_captions(corpora))[:_MAX_CAPTIONS])


def _captions(corpora: Path) -> Iterator[tuple[str, list[str]]]:
    for caption, aspects in musiccaps(corpora, held_out=True):
        if wanted := [name for name, words in _ASPECTS.items() if words & set(aspects)]:
            yield caption, wanted


def _shares(cases: Iterable[tuple[str, list[str]]]) -> dict[str, float]:
    met: dict[str, list[bool]] = defaultdict(list)
    for seed, (text, wanted) in enumerate(cases):
        program = plan(text, seconds=_LENGTH_S, seed=seed).program
        for attribute, is_met in (meets(expectation, program) for expectation in wanted):
            met[attribute].append(is_met)
            met["all"].append(is_met)
    return {attribute: 100 * fmean(met[attribute]) for attribute in sorted(met)}
