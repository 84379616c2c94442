"""What ACE-Step is told about a clip: tempo, key, meter, sections and words."""

from collections.abc import Sequence
from statistics import fmean, median

from ...program import Program, commonest, parse_key
from ...program.lyrics import Word, lines_of
from ..interface import Layout
from ..mask import Window, bars_in

_TIME_SIGNATURES = {"2/4": "2", "2/2": "2", "3/4": "3", "4/4": "4", "6/8": "6", "12/8": "6"}
_SECTION_TAGS = {"prechorus": "Pre-Chorus", "solo": "Instrumental Solo", "break": "Breakdown"}
_GROOVES = {"none": "no drums", "four_on_floor": "four on the floor"}
_ENERGIES = ("very soft", "soft", "medium energy", "energetic", "intense")


def description(program: Program, numbers: Sequence[int], *, sung: bool) -> dict[str, str]:
    """The task's fields for the bars that are to be made."""
    bars = [program.bars[number - 1] for number in numbers]
    kinds = dict.fromkeys(program.sections[program.section_at(n) - 1].type for n in numbers)
    groove = commonest([bar.groove for bar in bars])
    # The key has followed the song as a whole, and not bars that were transposed alone.
    usual_shift, shift = (commonest([bar.transpose for bar in b]) for b in (program.bars, bars))
    caption = (
        program.style,
        f"{' and '.join(kinds)} of a song",
        _GROOVES.get(groove, f"{groove} groove"),
        _ENERGIES[int(fmean(bar.energy for bar in bars) * len(_ENERGIES) / 11)],
        "with vocals" if sung else "instrumental",
    )
    return {
        "prompt": ", ".join(filter(None, caption)),
        "bpm": str(round(median(bar.tempo for bar in bars))),
        "key_scale": str(parse_key(program.key).transposed(shift - usual_shift)),
        "time_signature": _TIME_SIGNATURES.get(program.meter, ""),
    }


def lyrics(program: Program, layout: Layout, clip: Window, words: Sequence[Word]) -> str:
    """The whole clip's, since the model aligns them with its context too."""
    if not words_in(clip, layout, words):
        return "[Instrumental]"
    blocks = []
    for section in dict.fromkeys(map(program.section_at, bars_in(layout, clip))):
        span, kind = program.span(section), program.sections[section - 1].type
        start, stop = layout.window(span[0], span[-1])
        start = clip.start if section == 1 else max(start, clip.start)
        stop = clip.stop if section == len(program.sections) else min(stop, clip.stop)
        lines = [line.text for line in lines_of(words_in(Window(start, stop), layout, words))]
        tag = _SECTION_TAGS.get(kind, kind.capitalize()) + " - instrumental" * (not lines)
        blocks.append("\n".join([f"[{tag}]", *lines]))
    return "\n\n".join(blocks)


def words_in(window: Window, layout: Layout, words: Sequence[Word]) -> list[Word]:
    return [word for word in words if window.start <= word.middle * layout.rate < window.stop]
