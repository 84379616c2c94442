"""The instruments that can be asked for by name, in any style."""

from typing import Literal, NamedTuple

from ..notes import Instrument

Role = Literal["chords", "pad", "line", "bass"]


class Player(NamedTuple):
    program: int  # General MIDI, counted from 0
    role: Role
    """When it accompanies: struck chords, held chords, one held note, or the bass line."""
    level_db: float = -1.0  # when it has the tune
    release_s: float = 0.2
    centre: int | None = None  # of its best range, if that is far from that of most

    @property
    def as_lead(self) -> Instrument:
        return Instrument(self.program, self.level_db, pan=0.05, release_s=self.release_s)


INSTRUMENTS: dict[str, Player] = {
    "piano": Player(0, "chords", 1, 0.3),
    "electric piano": Player(4, "chords", 0.5),
    "harpsichord": Player(6, "chords"),
    "clavinet": Player(7, "chords"),
    "organ": Player(16, "pad", -2, 0.1),
    "rock organ": Player(18, "pad", -2, 0.1),
    "church organ": Player(19, "pad", -2, 0.3),
    "accordion": Player(21, "pad", -2),
    "harmonica": Player(22, "line"),
    "guitar": Player(25, "chords", 1, 0.3, 67),
    "nylon guitar": Player(24, "chords", 1, 0.3, 67),
    "jazz guitar": Player(26, "chords", 1, 0.2, 67),
    "clean guitar": Player(27, "chords", 0, 0.2, 67),
    "muted guitar": Player(28, "chords", 0, 0.1, 67),
    "electric guitar": Player(29, "chords", 0, 0.12),
    "distorted guitar": Player(30, "chords", 0, 0.12, 67),
    "banjo": Player(105, "chords", 0, 0.2, 67),
    "harp": Player(46, "chords", 1, 0.6),
    "dulcimer": Player(15, "chords", 0, 0.5),
    "sitar": Player(104, "chords", 0, 0.4, 65),
    "shamisen": Player(106, "chords", 0, 0.2, 67),
    "koto": Player(107, "chords", 0, 0.4, 69),
    "violin": Player(40, "line"),
    "viola": Player(41, "line", centre=66),
    "cello": Player(42, "line", centre=61),
    "strings": Player(48, "pad", 0, 0.3),
    "pizzicato strings": Player(45, "chords", 0),
    "choir": Player(52, "pad", 0, 0.3, 67),
    "flute": Player(73, "line"),
    "piccolo": Player(72, "line", -4, centre=84),
    "recorder": Player(74, "line", -2, centre=77),
    "pan flute": Player(75, "line", centre=74),
    "shakuhachi": Player(77, "line", centre=72),
    "whistle": Player(78, "line", -3, centre=69),
    "ocarina": Player(79, "line", -2, centre=76),
    "clarinet": Player(71, "line"),
    "oboe": Player(68, "line", -2),
    "english horn": Player(69, "line", centre=66),
    "bassoon": Player(70, "line", 0, centre=56),
    "bagpipes": Player(109, "line", -3, centre=69),
    "saxophone": Player(65, "line", centre=69),
    "tenor saxophone": Player(66, "line", 0, centre=63),
    "trumpet": Player(56, "line"),
    "muted trumpet": Player(59, "line", centre=69),
    "trombone": Player(57, "line", 0, centre=59),
    "horn": Player(60, "line", 0, 0.3, 65),
    "brass": Player(61, "pad", centre=67),
    "bells": Player(8, "chords", 0, 0.6, 77),
    "glockenspiel": Player(9, "chords", -3, 0.6, 84),
    "music box": Player(10, "chords", 0, 0.6, 77),
    "vibraphone": Player(11, "chords", 0, 0.4),
    "marimba": Player(12, "chords", 1),
    "xylophone": Player(13, "chords", 0, centre=79),
    "kalimba": Player(108, "chords", 1, 0.4),
    "steel drums": Player(114, "chords", 1, centre=68),
    "synth": Player(81, "chords", -2, 0.15),
    "square synth": Player(80, "chords", -2, 0.15),
    "polysynth": Player(90, "chords", -2),
    "synth pad": Player(89, "pad", 0, 0.4),
    "synth strings": Player(50, "pad", 0, 0.3),
    "upright bass": Player(32, "bass", 2, 0.1, 48),
    "bass guitar": Player(33, "bass", 2, 0.1, 48),
    "picked bass": Player(34, "bass", 2, 0.1, 48),
    "slap bass": Player(36, "bass", 2, 0.1, 48),
    "synth bass": Player(38, "bass", 1, 0.1, 48),
    "sub bass": Player(39, "bass", 1, 0.1, 48),
    "bowed bass": Player(43, "bass", 1, 0.2, 46),
    "tuba": Player(58, "bass", 1, 0.15, 46),
}
NAME_OF_PROGRAM = {player.program: name for name, player in INSTRUMENTS.items()}

# Lanes that are added to the drummer's, as in `style.Kit`.
PERCUSSION: dict[str, dict[str, str]] = {
    "congas": {"conga": "..0. ..0. ..0. ..00"},
    "bongos": {"bongo": "0..0 ..0. 0.4. ..0."},
    "timbales": {"timbale": ".... ..0. .... 0... | .... ..0. ..4. 0.0."},
    "toms": {"floor": "0... ..4. 0... 6.6."},
    "tambourine": {"tambourine": ".... 0... .... 0.7."},
    "shaker": {"shaker": "0606 0606 0606 0606"},
    "claps": {"clap": ".... 0... .... 0..."},
    "cowbell": {"cowbell": "0... 0... 0... 0..."},
    "claves": {"claves": "0... ..0. .... 0... | .... 0... 0... ...."},
    "woodblock": {"woodblock": ".... 0.4. .... 0..."},
    "triangle": {"triangle": "0... .... 4... ...."},
}
