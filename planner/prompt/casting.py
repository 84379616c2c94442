"""Turns what is asked of the band into a lineup."""

from ...renderer.score import INSTRUMENTS, NO_MELODY, Lineup, own_backing, own_soloists
from .band_request import BandRequest

_SPARES = ("piano", "guitar", "flute", "strings", "vibraphone")  # for when all else is ruled out


def cast(lineup: Lineup, request: BandRequest) -> Lineup:
    """One instrument joins the band. Several are the band, with its bass and drums."""
    lead = request.lead or lineup.lead
    now = lineup.backing or own_backing(lineup.style)
    basses = [name for name in request.others if _is_bass(name)]
    if request.alone and (request.others or lead in INSTRUMENTS):
        lead = lead or request.others[0]
        backing = request.others or (lead,)
    elif (
        request.others
        or request.complete
        or set(request.without) & {*now, *own_soloists(lineup.style)}
    ):
        staying = now[-1:] if request.complete else now
        backing = (*request.others, *(name for name in staying if not (basses and _is_bass(name))))
    else:
        backing = lineup.backing

    def allowed(*names: str) -> tuple[str, ...]:
        return tuple(name for name in dict.fromkeys(names) if name not in request.without)

    spare = allowed(*_SPARES, *INSTRUMENTS)[:1]
    soloists = own_soloists(lineup.style)
    if lead in request.without or (lead is None and allowed(*soloists) != soloists):
        lead = next(iter(allowed(*soloists) + spare), NO_MELODY)
    backing = (allowed(*backing) or spare) if backing else ()
    percussion = allowed(*lineup.percussion, *request.percussion)
    return Lineup(lineup.style, lead, tuple(sorted(backing, key=_is_bass)), percussion)


def _is_bass(name: str) -> bool:
    return INSTRUMENTS[name].role == "bass"
