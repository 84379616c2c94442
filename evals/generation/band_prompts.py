"""Prompts that state a genre or instruments, model-written and model-labelled.

Each stated word is given with what would obey it: a style, General MIDI programs counted from 0,
or `Drum` keys. A word with None has no match in the band, so it must be reported. A word that
starts with "no " must not be heard.
"""

from typing import NamedTuple


class Drum(NamedTuple):
    first_key: int
    last_key: int


Sound = str | range | Drum | None


def _gm(first: int, last: int | None = None) -> range:
    return range(first, (last or first) + 1)


_PIANO, _RHODES, _ORGAN, _GUITAR = _gm(0, 3), _gm(4, 5), _gm(16, 20), _gm(24, 31)
_ACOUSTIC, _ELECTRIC, _STRINGS, _SAX = _gm(24, 25), _gm(26, 30), _gm(48, 51), _gm(64, 67)
_VIOLIN, _CELLO, _HARP, _TRUMPET, _FLUTE = _gm(40), _gm(42), _gm(46), _gm(56), _gm(73)
_UPRIGHT, _SYNTH, _KIT = _gm(32), _gm(80, 95), Drum(35, 59)
MELODY = "melody"

# fmt: off
PROMPTS: dict[str, dict[str, Sound]] = {
    "Something bluesy for a barbecue ad, harmonica up front, Hammond behind it":
        {"blues": "blues", "harmonica": _gm(22), "hammond": _ORGAN},
    "I need 45 seconds of reggae for my surf school's website": {"reggae": "reggae"},
    "first dance: harp + violin, tender, nothing electronic": {"harp": _HARP, "violin": _VIOLIN},
    "moody trip-hop with a muted trumpet": {"trip hop": None, "trumpet": _gm(59)},
    "Funk. Clav, slap bass, tight horns.":
        {"funk": "funk", "clav": _gm(7), "slap": _gm(36, 37), "horn": _gm(56, 63)},
    "true crime podcast theme, ambient, low cello and a music box":
        {"ambient": "ambient", "cello": _CELLO, "music box": _gm(10)},
    "a bossa nova for a cooking show with nylon-string guitar, flute and shaker":
        {"bossa": "latin", "guitar": _gm(24), "flute": _FLUTE, "shaker": Drum(69, 70)},
    "rock without any guitars, piano-driven":
        {"rock": "rock", "no guitar": _GUITAR, "piano": _PIANO},
    "kwaito track for a street dance crew": {"kwaito": None},
    "8-bit boss battle": {"8 bit": "chiptune"},
    "happy ukulele and glockenspiel with handclaps for a kids' app":
        {"ukulele": None, "glockenspiel": _gm(9), "clap": Drum(39, 39)},
    "Could you write a jazz waltz for vibraphone, upright bass and drums?":
        {"jazz": "jazz", "vibraphone": _gm(11), "upright": _UPRIGHT, "drums": _KIT},
    "hip hop beat, just chords and drums, I will rap the top line myself":
        {"hip hop": "hiphop", "no melody": MELODY, "drums": _KIT},
    "a sad string quartet": {"violin": _VIOLIN, "cello": _CELLO, "no drums": _KIT},
    "deep house for a real estate walkthrough of a country house": {"house": "techno"},
    "epic orchestral trailer: french horns, choir, taiko":
        {"orchestral": "cinematic", "horn": _gm(60), "choir": _gm(52, 53), "taiko": _gm(116)},
    "country two-step with fiddle and pedal steel":
        {"country": "folk", "fiddle": _VIOLIN, "pedal steel": None},
    "unaccompanied cello, slow": {"cello": _CELLO, "no piano": _PIANO, "no drums": _KIT},
    "Baroque-ish piece on harpsichord and recorder":
        {"baroque": "classical", "harpsichord": _gm(6), "recorder": _gm(74)},
    "synthwave night drive with a sax solo": {"synthwave": None, "sax": _SAX},
    "meditation music with koto and shakuhachi, no percussion":
        {"koto": _gm(107), "shakuhachi": _gm(77), "no drums": _KIT},
    "A lullaby played on the clarinet": {"lullaby": "lullaby", "clarinet": _gm(71)},
    "tango for bandoneón, violin and piano":
        {"tango": None, "bandoneon": _gm(23), "violin": _VIOLIN, "piano": _PIANO},
    "corporate pop, clean electric guitar, marimba, keep the strings out of it":
        {"pop": "pop", "guitar": _ELECTRIC, "marimba": _gm(12), "no strings": _STRINGS},
    "LO-FI STUDY BEAT W/ RHODES": {"lo fi": "hiphop", "rhodes": _RHODES},
    "heavy metal for a gym promo": {"metal": None},
    "a medieval dance for crumhorn and lute": {"crumhorn": None, "lute": None},
    "trombone and tuba doing a clumsy comedy walk": {"trombone": _gm(57), "tuba": _gm(58)},
    "minimal techno, no lead, I only want the groove": {"techno": "techno", "no melody": MELODY},
    "salsa with trumpets, piano, congas and cowbell":
        {"salsa": "latin", "trumpet": _TRUMPET, "piano": _PIANO, "conga": Drum(62, 64),
         "cowbell": Drum(56, 56)},
    "gospel feel on church organ": {"gospel": None, "organ": _gm(19)},
    "indie folk road trip, banjo and mandolin, no fiddle or accordion":
        {"folk": "folk", "banjo": _gm(105), "mandolin": None, "no fiddle": _VIOLIN,
         "no accordion": _gm(21)},
    "classical, oboe melody over pizzicato strings":
        {"classical": "classical", "oboe": _gm(68), "pizzicato": _gm(45)},
    "half jazz, half drum'n'bass": {"jazz": "jazz", "drum": None},
    "steel drums on a beach, holiday advert": {"steel drums": _gm(114)},
    "an 80s power ballad with synths and a big electric guitar solo":
        {"ballad": "ballad", "synth": _SYNTH, "guitar": _ELECTRIC},
    "Genre: ska. Instruments: trumpet, trombone, organ.":
        {"ska": None, "trumpet": _TRUMPET, "trombone": _gm(57), "organ": _ORGAN},
    "fingerpicked acoustic for a wedding slideshow": {"acoustic": _ACOUSTIC},
    "spooky theremin and celesta for Halloween": {"theremin": None, "celesta": _gm(8)},
    "not jazz this time, more like funk, with a saxaphone": {"funk": "funk", "saxaphone": _SAX},
}
# fmt: on
