"""Who plays, as a program's `style` says it: "jazz", "jazz with flute", "folk with guitar, piano
and cello". The first instrument has the tune. If others follow, nobody else plays but the drummer.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from .instruments import INSTRUMENTS

NO_MELODY = "no melody"
_OWN_LEAD, _WITH, _ALONE = "its own lead", " with ", " alone"


class Lineup(NamedTuple):
    style: str
    lead: str | None = None
    """An instrument, or `NO_MELODY`. None for the style's own."""
    backing: tuple[str, ...] = ()
    """Empty for the style's own."""

    @classmethod
    def of(cls, label: str | None) -> Self:
        """Instruments that do not exist are left out."""
        style, _, players = " ".join((label or "").lower().split()).partition(_WITH)
        lead, *backing = re.split(",? and |, ?", players.removesuffix(_ALONE))
        if players.endswith(_ALONE):
            backing.append(lead)
        return cls(
            style,
            lead if lead in INSTRUMENTS or lead == NO_MELODY else None,
            tuple(dict.fromkeys(name for name in backing if name in INSTRUMENTS)),
        )

    @property
    def label(self) -> str:
        if self.backing == (self.lead,):
            return f"{self.style}{_WITH}{self.lead}{_ALONE}"
        names = [self.lead or _OWN_LEAD, *(name for name in self.backing if name != self.lead)]
        return f"{self.style}{_WITH}{joined(names)}" if self.lead or self.backing else self.style


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
