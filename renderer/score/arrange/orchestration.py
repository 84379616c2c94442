"""Gives a style's parts to the instruments that a lineup names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..notes import Instrument
from .instruments import INSTRUMENTS, NAME_OF_PROGRAM, PERCUSSION, Player
from .lineup import NO_MELODY, Lineup
from .style import Layer, Style
from .styles import STYLES

_USUAL_CENTRE = 72
_HEARD_FROM = 2  # the thinnest texture that is composed, so a named instrument always plays
_PANS = (0.4, -0.5, 0.6, -0.15)
_ADDED_PARTS = {  # by role: patterns that the players take in turn, and their level
    "chords": (("0--- 1--- 2--- 1---", "---- 2--- ---- 1-2-"), -8.0),
    "pad": (("x--- ---- ---- ----",), -11.0),
    "line": (("1--- ---- ---- ----", "2--- ---- 1--- ----", "0--- ---- ---- ----"), -7.0),
}
_ONE_NOTE_PULSE = {0: "0--- 1--- 2--- 1---", 6: "0-2- 1-2- 0-2- 1-2-"}


def own_backing(style: str) -> tuple[str, ...]:
    """The style's accompanists, and last its bass."""
    layers = (*STYLES[style].chords, STYLES[style].bass)
    return tuple(reversed(dict.fromkeys(_name(layer) for layer in reversed(layers))))


def own_soloists(style: str) -> tuple[str, ...]:
    players = (*STYLES[style].leads, STYLES[style].second)
    return tuple(dict.fromkeys(NAME_OF_PROGRAM[player.program] for player in players))


def orchestrated(lineup: Lineup) -> Style:
    style = STYLES[lineup.style]
    lanes = {lane: beats for name in lineup.percussion for lane, beats in PERCUSSION[name].items()}
    style = replace(style, kit=replace(style.kit, percussion={**style.kit.percussion, **lanes}))
    lead = INSTRUMENTS.get(lineup.lead or "")
    if lead:
        style = replace(style, leads=(lead.as_lead,), centre=lead.centre or style.centre)
    elif lineup.lead == NO_MELODY:
        style = replace(style, leads=())
    if not lineup.backing:
        return style
    everyone = [name for name in (*lineup.backing, lineup.lead) if name and name in INSTRUMENTS]
    bass = _bass_player(style, everyone)
    upper = [name for name in lineup.backing if INSTRUMENTS[name].role != "bass"]
    return replace(
        style,
        bass=_bass_layer(style.bass, bass),
        chords=tuple(_chord_layers(style, upper, everyone, bass)),
        second=_second(style, upper, lead),
        lead_takes_solos=bool(lead),
    )


def _name(layer: Layer) -> str:
    return NAME_OF_PROGRAM[layer.instrument.program]


def _centre(name: str) -> int:
    return INSTRUMENTS[name].centre or _USUAL_CENTRE


def _bass_player(style: Style, everyone: Sequence[str]) -> str:
    """A bass, else the style's own, else a piano's left hand, else whoever reaches lowest."""

    def fitness(name: str) -> tuple[bool, bool, bool, int]:
        is_bass = INSTRUMENTS[name].role == "bass"
        return is_bass, name == _name(style.bass), name.endswith("piano"), -_centre(name)

    return max(everyone, key=fitness)


def _bass_layer(own: Layer, name: str) -> Layer:
    if name == _name(own):
        return own
    player = INSTRUMENTS[name]
    sound = replace(own.instrument, program=player.program)
    if player.role == "bass":
        return replace(own, instrument=sound, lowest=min(own.lowest, 33))
    lowest = 36 if name.endswith(("piano", "organ")) else _centre(name) - _reach_below(player)
    return replace(own, instrument=replace(sound, level_db=-4), lowest=lowest)


def _reach_below(player: Player) -> int:
    """Semitones from the middle of its range to its lowest good note."""
    return 27 if player.role == "chords" else 24 if (player.centre or 99) < 62 else 14


def _chord_layers(
    style: Style, upper: Sequence[str], everyone: Sequence[str], bass: str
) -> Iterator[Layer]:
    """The pulse first. Whoever has a part in the style keeps it, and the others get one each."""
    pulse, *rest = style.chords
    chordal = [name for name in everyone if INSTRUMENTS[name].role in ("chords", "pad")]
    keeper = min(
        chordal or [name for name in upper if name != bass] or everyone,
        key=lambda name: (name != _name(pulse), INSTRUMENTS[name].role != "chords"),
    )
    yield _pulse_layer(pulse, keeper)
    kept = [layer for layer in rest if _name(layer) in upper]
    for layer in kept:
        first = min(layer.patterns)
        yield replace(
            layer, patterns={min(first, _HEARD_FROM): layer.patterns[first], **layer.patterns}
        )
    busy = {keeper, bass, *map(_name, kept)}
    for turn, name in enumerate(name for name in upper if name not in busy):
        player = INSTRUMENTS[name]
        patterns, level_db = _ADDED_PARTS[player.role]
        pan, release_s = _PANS[turn % len(_PANS)], max(0.3, player.release_s)
        sound = Instrument(player.program, level_db, pan, release_s, reverb=1.4)
        yield Layer(sound, _centre(name) - 12, {_HEARD_FROM: patterns[turn % len(patterns)]})


def _pulse_layer(own: Layer, name: str) -> Layer:
    if name == _name(own):
        return own
    player = INSTRUMENTS[name]
    sound = replace(own.instrument, program=player.program)
    if player.role in ("line", "bass"):
        return Layer(replace(sound, level_db=-6), _centre(name) - 10, _ONE_NOTE_PULSE)
    lowest = own.lowest + 12 * (_centre(name) > _USUAL_CENTRE)
    return replace(own, instrument=sound, lowest=lowest, strummed=name.endswith("guitar"))


def _second(style: Style, upper: Sequence[str], lead: Player | None) -> Instrument:
    """Whoever plays intros and solos must be in the lineup, and have the tune's range."""
    if NAME_OF_PROGRAM[style.second.program] in upper:
        return style.second
    near = [INSTRUMENTS[name] for name in upper if abs(_centre(name) - style.centre) <= 7]
    player = next((player for player in near if player.role != "pad"), lead)
    sound = player.as_lead if player else next(iter(style.leads), style.second)
    return replace(sound, pan=style.second.pan, reverb=style.second.reverb)
