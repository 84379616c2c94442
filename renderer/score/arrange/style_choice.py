"""Decides which band plays a program."""

from statistics import median

from ....program import Program, commonest
from .lineup import Lineup
from .orchestration import orchestrated
from .style import Style
from .styles import STYLES

_STYLE_OF_GROOVE = {
    "none": "ballad",
    "four_on_floor": "techno",
    "halftime": "hiphop",
    "doubletime": "rock",
    "shuffle": "blues",
    "syncopated": "funk",
}


def band(program: Program, style: str) -> Style:
    """The style of that name, with the players that the program asks for."""
    return orchestrated(Lineup.of(program.style)._replace(style=style))


def named_style(program: Program) -> str | None:
    name = Lineup.of(program.style).style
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
