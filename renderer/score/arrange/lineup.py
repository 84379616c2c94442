"""Who plays, as a program's `style` says it: "jazz", "jazz with flute", "folk with guitar, piano
and cello". The first instrument has the tune. If pitched ones follow, they are the whole backing.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from .instruments import INSTRUMENTS, PERCUSSION

NO_MELODY = "no melody"
MOST_BACKING = 10  # so that a MIDI file has a channel for every part
_OWN_LEAD, _WITH, _ALONE = "its own lead", " with ", " alone"


class Lineup(NamedTuple):
    style: str
    lead: str | None = None
    """An instrument, or `NO_MELODY`. None for the style's own."""
    backing: tuple[str, ...] = ()
    """Empty for the style's own."""
    percussion: tuple[str, ...] = ()
    """Beside the drums."""

    @classmethod
    def of(cls, label: str | None) -> Self:
        """Instruments that do not exist are left out."""
        style, _, players = " ".join((label or "").lower().split()).partition(_WITH)
        lead, *backing = re.split(",? and |, ?", players.replace(_ALONE, ""))
        if _ALONE in players:
            backing.append(lead)
        return cls(
            style,
            lead if lead in INSTRUMENTS or lead == NO_MELODY else None,
            tuple(dict.fromkeys(name for name in backing if name in INSTRUMENTS))[:MOST_BACKING],
            tuple(dict.fromkeys(name for name in backing if name in PERCUSSION)),
        )

    @property
    def label(self) -> str:
        lead = (self.lead or _OWN_LEAD) + _ALONE * (self.backing == (self.lead,))
        others = [*(name for name in self.backing if name != self.lead), *self.percussion]
        return (
            f"{self.style}{_WITH}{joined([lead, *others])}" if self.lead or others else self.style
        )


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
