"""The styles: who plays, and what they play at each density."""

from ..notes import Instrument
from .style import Kit, Layer, Style


def _lead(program: int, level_db: float = 0.0, release_s: float = 0.2) -> Instrument:
    return Instrument(program, level_db, pan=0.05, release_s=release_s)


def _second(program: int, level_db: float = -1.0, release_s: float = 0.25) -> Instrument:
    return Instrument(program, level_db, pan=-0.2, release_s=release_s, reverb=1.3)


def _bass(program: int, patterns: dict[int, str], level_db: float = 0.0, lowest: int = 31) -> Layer:
    return Layer(Instrument(program, level_db, release_s=0.08, reverb=0.1), lowest, patterns)


def _comp(
    program: int, patterns: dict[int, str], level_db: float = -7.0, *, strummed: bool = False
) -> Layer:
    instrument = Instrument(program, level_db, pan=-0.35, release_s=0.15)
    return Layer(instrument, 55, patterns, strummed=strummed)


def _broken(program: int, patterns: dict[int, str], level_db: float = -4.0) -> Layer:
    instrument = Instrument(program, level_db, pan=-0.25, release_s=0.35)
    return Layer(instrument, 45, patterns, "open", pedalled=True)


def _pad(program: int, density: int, level_db: float = -13.0, lowest: int = 57) -> Layer:
    instrument = Instrument(program, level_db, pan=0.3, release_s=0.4, reverb=1.6)
    return Layer(instrument, lowest, {density: _WHOLE})


def _figure(
    program: int, patterns: dict[int, str], level_db: float = -10.0, lowest: int = 62
) -> Layer:
    return Layer(Instrument(program, level_db, pan=0.55, reverb=1.3), lowest, patterns)


# General MIDI programs, counted from 0.
_PIANO, _RHODES, _CLAVINET, _CELESTA, _GLOCKENSPIEL, _MUSIC_BOX = 0, 4, 7, 8, 9, 10
_VIBRAPHONE, _MARIMBA, _DRAWBAR_ORGAN, _ROCK_ORGAN, _ACCORDION, _HARMONICA = 11, 12, 16, 18, 21, 22
_NYLON, _STEEL, _JAZZ_GUITAR, _CLEAN, _MUTED, _OVERDRIVE, _DISTORTION = 24, 25, 26, 27, 28, 29, 30
_UPRIGHT, _FINGER_BASS, _PICK_BASS, _SLAP_BASS, _SYNTH_BASS, _ROUND_BASS = 32, 33, 34, 36, 38, 39
_VIOLIN, _CELLO, _CONTRABASS, _PIZZICATO, _HARP, _STRINGS = 40, 42, 43, 45, 46, 48
_SYNTH_STRINGS, _CHOIR, _TRUMPET, _HORN, _BRASS = 50, 52, 56, 60, 61
_ALTO_SAX, _TENOR_SAX, _OBOE, _CLARINET, _FLUTE = 65, 66, 68, 71, 73
_SQUARE, _SAW, _WARM_PAD, _POLYSYNTH, _BANJO, _STEEL_DRUMS = 80, 81, 89, 90, 105, 114
_ROOM_KIT, _POWER_KIT, _ELECTRONIC_KIT, _808_KIT, _JAZZ_KIT = 8, 16, 24, 25, 32

_WHOLE = "x--- ---- ---- ----"
_QUARTERS = "X--- x--- x--- x---"
_RISING = "0--- 1--- 2--- 3---"
_RIPPLE = "0-1- 2-1- 3-2- 1-2-"
_CASCADE = "0123 2123 0123 4321"
_ROOTS = "R--- ---- ---- ----"
_ROOT_FIFTH = "R--- ---. 5--- ---."
_EIGHTH_ROOTS = "R-r- r-r- R-r- r-r- | R-r- r-r- R-r- r-a-"
_WALK = "R--- 5--- 3--- a--- | R--- 8--- 5--- a---"
_DOTTED = "R--- --r- r--- ---- | R--- --r- r--- 5-a-"
_SHAKER = {"shaker": "6868 6868 6868 6868"}
_TAMBOURINE = {"tambourine": ".... 6... .... 6.9."}

# fmt: off
STYLES: dict[str, Style] = {
    "pop": Style(
        "backbeat", Kit(percussion=_TAMBOURINE),
        _bass(_FINGER_BASS, {0: _ROOTS, 3: _DOTTED, 7: _EIGHTH_ROOTS}),
        (_comp(_PIANO, {0: _QUARTERS, 4: "X--- x-u- x--- x-u-", 8: "X-u- x-u- x-u- x-u-"}),
         _pad(_STRINGS, 5), _figure(_CLEAN, {6: _RIPPLE})),
        (_lead(_RHODES, 0.5), _lead(_PIANO, 0.5), _lead(_ALTO_SAX, -1)),
        _second(_VIBRAPHONE), "pop",
    ),
    "rock": Style(
        "backbeat", Kit(_POWER_KIT, 1.0),
        _bass(_PICK_BASS, {0: "R--- r--- r--- r---", 4: _EIGHTH_ROOTS}),
        (_comp(_CLEAN, {0: _QUARTERS, 3: "X--- x-u- x-u- x-u-"}, -8, strummed=True),
         Layer(Instrument(_DISTORTION, -9, pan=0.6, release_s=0.08, reverb=0.6), 40,
               {5: "X--- ---- ---- x---", 7: "X-u. x-u. X-u. x-u."}, "power"),
         _pad(_ROCK_ORGAN, 4, -13)),
        (_lead(_OVERDRIVE, 0, 0.12),), _second(_CLEAN, 0), "pop", centre=69, reverb=0.15,
    ),
    "ballad": Style(
        "backbeat", Kit(_ROOM_KIT, -3.0, gentle=True),
        _bass(_FINGER_BASS, {0: _ROOTS, 6: _DOTTED}, -3),
        (_broken(_PIANO, {0: "X--- u--- x--- u---", 3: "X--- 2-3- x--- 3-2-",
                          6: "X-1- 2-3- x-1- 3-2-"}, -6),
         _pad(_STRINGS, 4), _figure(_HARP, {7: _RIPPLE}, -11)),
        (_lead(_PIANO, 1, 0.35),), _second(_FLUTE, -3), "lyrical", centre=74, reverb=0.3,
    ),
    "folk": Style(
        "backbeat", Kit(_JAZZ_KIT, -3.0, _SHAKER, gentle=True),
        _bass(_UPRIGHT, {0: _ROOT_FIFTH, 6: "R--- ---. 5--- ---. | R--- ---. 5--- a---"}),
        (Layer(Instrument(_STEEL, -9, pan=-0.4, release_s=0.12), 43,
               {0: _QUARTERS, 4: "X--- x-u- --u- x-u-", 8: "X-u- x-uu x-u- x-uu"}, "open",
               strummed=True),
         _pad(_ACCORDION, 5, -16), _figure(_BANJO, {7: "0-1- 2-0- 1-2- 0-2-"}, -10, 55)),
        (_lead(_VIOLIN, -1), _lead(_HARMONICA, -1), _lead(_FLUTE, -1)), _second(_NYLON, 1), "pop",
        centre=73,
    ),
    "jazz": Style(
        "shuffle",
        Kit(_JAZZ_KIT, -2.0, gentle=True, own_groove={
            "ride": "0... 0.2. 0... 0.2.", "pedal": ".... 0... .... 0...",
            "kick": "0... 0... 0... 0...",  # on every beat, or fast swing is felt in two
            "ghost": "..8. .... ..5. .... | .... ..6. .... ..4."}),
        _bass(_UPRIGHT, {0: _ROOT_FIFTH, 3: _WALK}, 0.5),
        (_comp(_PIANO, {0: _QUARTERS, 3: "X--- -.x- ---- -... | X--- ---. x--- -.u-"}, -6),
         _figure(_JAZZ_GUITAR, {4: "x--. X--. x--. X--."}, -13, 52), _pad(_HORN, 8, -16, 53)),
        (_lead(_TENOR_SAX), _lead(_VIBRAPHONE, 1, 0.4), _lead(_TRUMPET, -1)), _second(_PIANO, 1),
        "swing", centre=68, jitter_s=0.007,
    ),
    "blues": Style(
        "shuffle", Kit(_ROOM_KIT),
        _bass(_FINGER_BASS, {0: _ROOT_FIFTH, 3: _WALK, 7: "R-r- 3-3- 5-5- 3-a-"}),
        (_comp(_PIANO, {0: _QUARTERS, 4: "X-u- x-u- x-u- x-u-"}),
         _pad(_DRAWBAR_ORGAN, 5, -14), _figure(_CLEAN, {7: ".... X-.. .... X-.."}, -11, 59)),
        (_lead(_HARMONICA, -1), _lead(_OVERDRIVE)), _second(_JAZZ_GUITAR, 1), "swing", centre=69,
    ),
    "funk": Style(
        "syncopated", Kit(percussion={"conga": "..7. ...7 ..7. .9.."}),
        _bass(_SLAP_BASS, {0: "R--- .... r--- ....", 3: "R--r ..8. r-.. 5-8.",
                           7: "R-.r ..8. r-r. 5.8r | R-.r ..8. r-.5 8.a-"}),
        (_comp(_RHODES, {0: _QUARTERS, 3: "X--- --.x ---- x---"}),
         _figure(_CLEAN, {4: "..u. X..u ..u. X...", 8: "u.uu X.uu .uu. X.uu"}, -11, 60),
         _figure(_BRASS, {7: "X-.. .... .... .... | .... .... ..x. X-.."}, -11)),
        (_lead(_ALTO_SAX, 0, 0.1), _lead(_TRUMPET, -1, 0.1)), _second(_CLAVINET), "riff",
        centre=70, sixteenth_swing=0.02, reverb=0.12,
    ),
    "techno": Style(
        "four_on_floor", Kit(_808_KIT, 2.0, _SHAKER, machine=True),
        _bass(_SYNTH_BASS, {0: "R--- r--- r--- r---", 3: "r.R- ..R- ..R- ..R-",
                            7: "r.Rr ..Rr ..Rr ..8r"}),
        (_comp(_POLYSYNTH, {0: "X--. x--. x--. x--.", 4: "X-.x -.x- x-.x -.x-"}, -9),
         _pad(_SYNTH_STRINGS, 2, -12), _figure(_SQUARE, {6: "0.1. 2.1. 3.1. 2.1.", 8: _CASCADE},
                                               -13)),
        (_lead(_SAW, -2, 0.15), _lead(_SQUARE, -2, 0.15)), _second(_POLYSYNTH, -2), "riff",
        jitter_s=0.0,
    ),
    "hiphop": Style(
        "syncopated", Kit(_808_KIT, 2.0, machine=True),
        _bass(_ROUND_BASS, {0: _ROOTS, 3: "R--- --.r --r- ---- | R--- --.r --r- --5-"}, 1, 29),
        (_comp(_RHODES, {0: "X--- u--- x--- u---", 5: "X--- u--x ---- u---"}, -6, strummed=True),
         _pad(_WARM_PAD, 6), _figure(_MUTED, {7: "..2. 1... ..2. 0..."}, -8)),
        (_lead(_PIANO, 1, 0.3), _lead(_VIBRAPHONE, 0, 0.4), _lead(_JAZZ_GUITAR, 1)),
        _second(_FLUTE, -3), "pop", sixteenth_swing=0.05, jitter_s=0.007,
    ),
    "reggae": Style(
        "halftime", Kit(percussion=_SHAKER, gentle=True),
        _bass(_FINGER_BASS, {0: _ROOT_FIFTH, 3: "R--- r-3- 5--- .... | R--- ..r- 5-3- r---"}, 2),
        (_comp(_DRAWBAR_ORGAN, {0: "x--. X--. x--. X--.", 6: "x-u. X-u. x-u. X-u."}, -10),
         _figure(_CLEAN, {1: ".... X-.. .... X-..", 8: ".... X.u. .... X.u."}, -6, 60),
         _pad(_RHODES, 4, -11)),
        (_lead(_STEEL_DRUMS, 1), _lead(_TRUMPET, -1)), _second(_HARMONICA, -3), "pop", centre=68,
    ),
    "latin": Style(
        "syncopated",
        Kit(_JAZZ_KIT, -2.0, {"conga": ".... 6... .... 6.6."}, gentle=True, own_groove={
            "kick": "0... ..3. 0... ..3.", "hat": "0.2. 0.2. 0.2. 0.2.",
            "stick": "0... ..0. .... 0... | .... 0... ..0. ....", "shaker": "5858 5858 5858 5858"}),
        _bass(_UPRIGHT, {0: _ROOT_FIFTH, 3: "R--- --r- 5--- --5- | R--- --r- 5--- --a-"}, 1),
        (_comp(_NYLON, {0: _QUARTERS, 3: "X--- x--- --x- ---- | X--- --x- ---- x---"}, -6),
         _pad(_STRINGS, 6, -15), _figure(_MARIMBA, {7: "0-2- 1-.2 .1-. 2-1-"})),
        (_lead(_FLUTE, -1), _lead(_TRUMPET, -1)), _second(_PIANO, 1), "pop",
    ),
    "waltz": Style(
        "none", Kit(_JAZZ_KIT, -5.0, gentle=True),
        _bass(_PIZZICATO, {0: "R--- ---- 5--- ...."}, -1, 36),
        (_comp(_PIANO, {0: "0--- x--. .... x--."}, -6),
         _pad(_STRINGS, 3, -12, 53), _figure(_HARP, {7: _RIPPLE}, -11)),
        (_lead(_VIOLIN, -1), _lead(_CLARINET, -1), _lead(_ACCORDION, -2)), _second(_FLUTE, -3),
        "lyrical", reverb=0.3,
    ),
    "classical": Style(
        "none", Kit(_JAZZ_KIT, -5.0, gentle=True),
        _bass(_CELLO, {0: _ROOTS, 5: "R--- ---- 5--- ---- | R--- ---- 3--- a---"}, -5, 36),
        (Layer(Instrument(_PIANO, -4, pan=-0.3, release_s=0.3), 52,
               {0: "X--- 1--- 2--- 1---", 4: "X-2- 1-2- 0-2- 1-2-"}, pedalled=True),
         _pad(_STRINGS, 3), _figure(_PIZZICATO, {7: "0--- 2--- 1--- 2---"})),
        (_lead(_VIOLIN, -1), _lead(_OBOE, -2), _lead(_PIANO, 2, 0.3)), _second(_FLUTE, -3),
        "lyrical", centre=74, reverb=0.32,
    ),
    "piano": Style(
        "none", Kit(_JAZZ_KIT, -5.0, gentle=True),
        _bass(_PIANO, {0: _ROOTS, 7: "R--- ---- 8--- ----"}, -3, 33),
        (_broken(_PIANO, {0: "X--- 2--- 3--- 2---", 4: "X-1- 2-3- u-1- 3-2-",
                          8: "X-12 3-21 x-12 3-21"}, -5),),
        (_lead(_PIANO, 1, 0.35),), _second(_PIANO, 0, 0.35), "lyrical", centre=74, reverb=0.3,
    ),
    "cinematic": Style(
        "halftime", Kit(_POWER_KIT, 0.0, {"floor": "5..8 5... 5.7. 5.88"}),
        _bass(_CONTRABASS, {0: _ROOTS, 6: "R--- r--- r--- r---"}, -2),
        (_broken(_PIANO, {0: "X--- 2--- 3--- 2---"}, -5), _pad(_STRINGS, 0, -10, 53),
         _figure(_PIZZICATO, {5: "0-0- 2-0- 1-0- 2-1-"}, -7, 55), _pad(_CHOIR, 7, -13, 60)),
        (_lead(_HORN, 1, 0.3), _lead(_STRINGS, 1, 0.3)), _second(_VIOLIN, -2), "lyrical",
        centre=67, reverb=0.4,
    ),
    "ambient": Style(
        "none", Kit(_808_KIT, -6.0, gentle=True),
        _bass(_ROUND_BASS, {0: _ROOTS}, -5),
        (_broken(_RHODES, {0: "X--- 2--- 3--- 4--- | X--- 4--- 3--- 2---"}, -6),
         _pad(_WARM_PAD, 0, -10, 53), _figure(_HARP, {4: "2--- 1--- 3--- 1---", 7: _RIPPLE}),
         _pad(_CHOIR, 6, -16, 62)),
        (_lead(_VIBRAPHONE, 0, 0.6), _lead(_PIANO, 1, 0.6)), _second(_CELESTA, -2, 0.6),
        "lyrical", reverb=0.5,
    ),
    "lullaby": Style(
        "none", Kit(_JAZZ_KIT, -8.0, gentle=True),
        _bass(_UPRIGHT, {0: _ROOTS}, -5, 36),
        (_broken(_HARP, {0: "X--- 2--- 1--- 3---", 6: "X-1- 2-3- 1-2- 3-2-"}, -5),
         _pad(_STRINGS, 3, -14, 55), _figure(_GLOCKENSPIEL, {8: _RISING}, -16, 79)),
        (_lead(_MUSIC_BOX, 0, 0.6), _lead(_CELESTA, 0, 0.6)), _second(_FLUTE, -4), "lyrical",
        centre=76, reverb=0.35,
    ),
    "chiptune": Style(
        "backbeat", Kit(_ELECTRONIC_KIT, -1.0, machine=True),
        _bass(_SQUARE, {0: "R--. r--. 5--. r--.", 4: "R-8. r-8. r-8. r-8."}, -4, 36),
        (_comp(_SAW, {0: "X--. x--. x--. x--."}, -12),
         _figure(_SQUARE, {3: "0-1- 2-1- 0-1- 2-1-", 6: _CASCADE}, -12, 57)),
        (_lead(_SQUARE, -2, 0.05),), _second(_SAW, -4, 0.05), "riff",
        centre=76, jitter_s=0.0, reverb=0.08,
    ),
}
# fmt: on
