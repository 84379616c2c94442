"""The drummer: grooves, crashes and fills."""

from functools import lru_cache

from ..notes import Instrument, Note
from .bar_context import BarContext
from .patterns import hits, metric_weight
from .style import Kit

# Each drum's General MIDI key, its level in dB, and how long it rings in seconds.
_DRUMS = {
    "kick": (36, 7.0, 0.3),
    "snare": (38, 3.0, 0.35),
    "ghost": (38, -9.0, 0.15),
    "stick": (37, -4.0, 0.2),
    "clap": (39, -3.0, 0.3),
    "hat": (42, -10.0, 0.12),
    "pedal": (44, -13.0, 0.12),
    "open": (46, -11.0, 0.2),
    "ride": (51, -12.0, 0.9),
    "crash": (49, -6.0, 1.8),
    "high": (48, 1.0, 0.5),
    "mid": (45, 1.0, 0.5),
    "floor": (41, 1.0, 0.6),
    "tambourine": (54, -13.0, 0.25),
    "shaker": (70, -17.0, 0.1),
    "conga": (63, -7.0, 0.25),
    "bongo": (60, -8.0, 0.2),
    "timbale": (65, -7.0, 0.3),
    "cowbell": (56, -11.0, 0.2),
    "claves": (75, -10.0, 0.15),
    "woodblock": (76, -9.0, 0.15),
    "triangle": (81, -17.0, 0.9),
}

_EIGHTH_HATS = "0.3. 0.3. 0.3. 0.39"
_BACKBEAT = ".... 0... .... 0..."

# Where a lane has several patterns, the motif picks one, so verse and chorus differ.
_GROOVES: dict[str, dict[str, tuple[str, ...]]] = {
    "backbeat": {
        "kick": (
            "0... .... 0.4. .... | 0... .... 0.4. ..7.",
            "0... ..4. 0... .... | 0... ..4. 0.7. ....",
            "0.7. .... 0... .... | 0... ..4. 0.4. ....",
        ),
        "snare": (_BACKBEAT,),
        "ghost": (".... ...8 .... .... | .... ...8 .9.. ...8",),
        "hat": (_EIGHTH_HATS,),
    },
    "four_on_floor": {
        "kick": ("0... 0... 0... 0...",),
        "snare": (".... 3... .... 3...",),
        "hat": ("57.8 57.8 57.8 57.8", "5..7 5.97 5..7 5.97"),
        "open": ("..1. ..1. ..1. ..1.",),
    },
    "halftime": {
        "kick": (
            "0... ..5. .... .... | 0... .... .... ..4.",
            "0... .... .... .... | 0... ..4. .... 7...",
        ),
        "snare": (".... .... 0... ....",),
        "ghost": (".... .... .... ...8",),
        "hat": ("0.5. 0.5. 0.5. 0.59",),
    },
    "doubletime": {
        "kick": ("0... 0... 0... 0...", "0... 0..7 0... 0..7"),
        "snare": ("..0. ..0. ..0. ..0.",),
        "hat": ("0828 0828 0828 0828",),
    },
    "shuffle": {
        "kick": ("0... ..6. 0... ..8.", "0... .... 0... ..5."),
        "snare": (_BACKBEAT,),
        "ghost": ("..7. .... ..7. ....",),
        "hat": ("0.0. 0.0. 0.0. 0.0.",),
    },
    "syncopated": {
        "kick": (
            "0..0 .... ..0. .... | 0..0 .... ..0. .6..",
            "0... ...0 ..0. .... | 0..5 ...0 ..0. ....",
        ),
        "snare": (_BACKBEAT,),
        "ghost": (".... ...5 .5.. ...7",),
        "hat": ("0828 0828 0828 0828",),
    },
}

# Fills, a letter for each sixteenth. Each is two beats; a quiet bar plays only the second.
_FILL_DRUMS = {"s": "snare", "h": "high", "m": "mid", "f": "floor", "k": "kick"}
_TOM_FILLS = ("s.ss hhmf", "s.h. m.ff", "ssh. mmf.", "s..s s.mf", "h.hh m.f.", "s.sk s.ss")
_MACHINE_FILLS = ("s.s. ssss", "s..s s.ss")
_GENTLE_FILLS = ("h... m.f.", "m.h. m.m.")
_SLOW, _FAST = 92, 145  # tempos
_LOUD = 7  # the energy from which a drummer opens up


def drum_notes(context: BarContext) -> list[Note]:
    if context.bar.groove == "none":
        return []
    kit = context.style.kit
    fill = _fill(context)
    fill_start = min((note.start_beats for note in fill), default=context.beats)
    notes = [
        stroke(kit, drum, hit.start_beats, _accent(lane, hit.start_beats))
        for lane, pattern in _lanes(context).items()
        for hit in hits(pattern, context.beats, context.index % 4)
        if int(hit.symbol) <= context.bar.density
        and (hit.start_beats < fill_start or lane == "kick")
        for drum in _drums_for(lane, context)
    ]
    return notes + fill + _crash(context)


def stroke(kit: Kit, drum: str, start_beats: float, accent: float) -> Note:
    return Note(
        _instrument(kit.program, kit.level_db, drum), _DRUMS[drum][0], start_beats, 0, accent
    )


@lru_cache(maxsize=512)
def _instrument(program: int, kit_level_db: float, drum: str) -> Instrument:
    _, level_db, ring_s = _DRUMS[drum]
    reverb = 0.1 if drum == "kick" else 0.6
    return Instrument(
        program, kit_level_db + level_db, release_s=ring_s, reverb=reverb, is_drums=True
    )


def _lanes(context: BarContext) -> dict[str, str]:
    kit, groove = context.style.kit, context.bar.groove
    if kit.own_groove and groove == context.style.home_groove:
        return {**kit.own_groove, **kit.percussion}
    lanes = {
        lane: context.random(lane).choice(options) for lane, options in _GROOVES[groove].items()
    }
    if groove == "halftime" and context.beats < 4:
        # The third written beat is not played in a short bar, so the snare takes every other bar.
        lanes["snare"] = ".... .... .... .... | 0... .... .... ...."
    if groove == "halftime" and context.tempo > _FAST:
        lanes["stick"] = ".... 0... .... 0..."  # or listeners hear the song at half its tempo
    return {**lanes, **kit.percussion}


def _drums_for(lane: str, context: BarContext) -> tuple[str, ...]:
    """What a lane is played on: the louder the bar, the bigger the sound."""
    kit, energy = context.style.kit, context.bar.energy
    if lane == "snare":
        if context.bar.groove == "doubletime" and context.tempo < _SLOW:
            return ("stick",)  # a full snare between the beats would be heard as the beat
        if energy < (_LOUD if kit.gentle else 4):
            return ("stick",)
        return ("snare", "clap") if kit.machine else ("snare",)
    if lane == "open" and context.tempo < _SLOW:
        return ("hat",)
    lifted = context.section.type in ("chorus", "solo") and energy >= _LOUD
    if lane == "hat" and lifted and not kit.machine and context.bar.groove != "four_on_floor":
        return ("ride", "hat")
    return (lane,)


def _accent(lane: str, start_beats: float) -> float:
    weight = metric_weight(start_beats)
    return max(weight, 0.85) if lane in ("kick", "snare", "stick", "open") else weight


def _fill(context: BarContext) -> list[Note]:
    """A fill leads out of each section, and a short one out of each eight bars."""
    if context.beats < 2 or not (context.closes_section or context.index % 8 == 7):
        return []
    kit = context.style.kit
    options = _MACHINE_FILLS if kit.machine else _GENTLE_FILLS if kit.gentle else _TOM_FILLS
    building = context.bar.energy >= 6 or context.section.type == "prechorus"
    fill_beats = 2 if context.closes_section and building and context.beats >= 4 else 1
    steps = "".join(context.random("fill", context.index).choice(options).split()[-fill_beats:])
    start = context.beats - fill_beats
    return [
        stroke(
            kit,
            _FILL_DRUMS[letter],
            start + step / 4,
            (0.8 + 0.2 * step / len(steps)) * metric_weight(step / 4) ** 0.5,
        )
        for step, letter in enumerate(steps)
        if letter != "."
    ]


def _crash(context: BarContext) -> list[Note]:
    kit, energy = context.style.kit, context.bar.energy
    every_bars = 4 if energy >= 9 else 8
    if context.index % every_bars or energy < (_LOUD if kit.gentle else 5):
        return []
    return [stroke(kit, "crash", 0, 1.0 if context.index == 0 else 0.8)]
