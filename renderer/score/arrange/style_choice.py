"""Decides which band plays a program."""

from dataclasses import replace
from statistics import median

from ....program import Program, commonest
from .style import Style
from .styles import LEADS, STYLES

_WITH = " with "
# Leads whose best range is far from that of most.
_OWN_CENTRES = {
    "bells": 77,
    "cello": 61,
    "guitar": 67,
    "horn": 65,
    "music box": 77,
    "saxophone": 69,
}
_STYLE_OF_GROOVE = {
    "none": "ballad",
    "four_on_floor": "techno",
    "halftime": "hiphop",
    "doubletime": "rock",
    "shuffle": "blues",
    "syncopated": "funk",
}


def style_label(style: str, lead: str | None) -> str:
    """What a program's `style` holds: "jazz", or "jazz with flute" to give the tune to a flute."""
    return f"{style}{_WITH}{lead}" if lead else style


def band(program: Program, style: str) -> Style:
    """The style of that name, with the lead that the program asks for."""
    players, lead = STYLES[style], _label_words(program)[1]
    if lead not in LEADS:
        return players
    return replace(players, leads=(LEADS[lead],), centre=_OWN_CENTRES.get(lead, players.centre))


def named_style(program: Program) -> str | None:
    name = _label_words(program)[0]
    return name if name in STYLES else None


def style_name(program: Program) -> str:
    """The program's own style, or else one that suits its groove, tempo and meter."""
    if named := named_style(program):
        return named
    grooves = [bar.groove for bar in program.bars if bar.groove != "none"]
    groove = commonest(grooves or ["none"])
    tempo = median(bar.tempo for bar in program.bars)
    if program.meter == "3/4" and groove in ("none", "backbeat"):
        return "waltz" if groove == "none" else "folk"
    if groove == "backbeat":
        return "ballad" if tempo < 84 else "pop" if tempo < 136 else "rock"
    return _STYLE_OF_GROOVE[groove]


def _label_words(program: Program) -> tuple[str, str]:
    style, _, lead = (program.style or "").strip().lower().partition(_WITH)
    return style, lead
