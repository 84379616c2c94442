"""What people call instruments. Names are singular, with no hyphens or accents."""

from ...renderer.score import INSTRUMENTS, PERCUSSION
from .genre_names import phrases

BASS, DRUMS, MELODY = "bass", "drums", "melody"
"""Parts of the band, whoever plays them."""

_KIT_PIECES = "kick, kick drum, bass drum, snare, snare drum, hi hat, hihat, cymbal"
KIT_PIECES = phrases(_KIT_PIECES)
_OTHER_NAMES = {
    "piano": "grand piano, upright piano, felt piano, pianoforte, keyboard, keys",
    "electric piano": "rhodes, rhodes piano, fender rhodes, wurlitzer, wurly, e piano",
    "clavinet": "clav",
    "organ": "hammond, hammond organ",
    "church organ": "pipe organ",
    "guitar": "acoustic guitar, acoustic, steel string guitar",
    "nylon guitar": "nylon string guitar, classical guitar, spanish guitar, flamenco guitar",
    "clean guitar": "clean electric guitar",
    "electric guitar": "overdriven guitar",
    "distorted guitar": "distorted electric guitar, fuzz guitar, heavy guitar",
    "harmonica": "mouth organ, blues harp",
    "violin": "fiddle",
    "cello": "violoncello, celli",
    "strings": "string section, string ensemble, string orchestra, string pad",
    "pizzicato strings": "pizzicato, plucked strings",
    "choir": "choral",
    "pan flute": "panpipe, pan pipe, panflute",
    "whistle": "whistling",
    "english horn": "cor anglais",
    "bagpipes": "bagpipe",
    "saxophone": "sax, saxes, alto sax, alto saxophone",
    "tenor saxophone": "tenor sax",
    "horn": "french horn",
    "brass": "brass section, horn section",
    "bells": "bell, celesta, celeste",
    "vibraphone": "vibes",
    "kalimba": "thumb piano, mbira",
    "steel drums": "steel drum, steelpan, steel pan",
    "synth": "synthesizer, synthesiser, moog, supersaw",
    "square synth": "square wave",
    "synth pad": "pad",
    "upright bass": "double bass, acoustic bass, string bass, stand up bass",
    "bass guitar": "electric bass",
    "synth bass": "bass synth, acid bass, 303",
    "sub bass": "808, 808 bass",
    "bowed bass": "contrabass",
    "tuba": "sousaphone",
    "congas": "conga",
    "bongos": "bongo",
    "timbales": "timbale",
    "shaker": "maraca",
    "claps": "clap, handclap, hand clap, clapping",
    "claves": "clave",
    "woodblock": "wood block",
    "toms": "tom, tom tom",
    BASS: "bass, bassline, bass line",
    DRUMS: "drums, drum, drummer, drum kit, drum machine, percussion, " + _KIT_PIECES,
    MELODY: "melody, melodies, tune, lead line, topline, top line, lead instrument, melodic line, "
    "lead",
}
_STAND_INS = {
    "nylon guitar": "ukulele, uke, lute, oud, charango, cavaquinho, cuatro",
    "guitar": "12 string guitar, dobro, resonator",
    "clean guitar": "slide guitar, pedal steel, lap steel, steel guitar, wah guitar",
    "banjo": "mandolin, bouzouki, balalaika, saz, baglama",
    "harp": "kora, lyre, autoharp",
    "dulcimer": "zither, cimbalom, santoor, qanun",
    "koto": "guzheng, guqin, gayageum",
    "shamisen": "pipa",
    "sitar": "sarod, veena, tanpura, tambura",
    "violin": "erhu, sarangi, hurdy gurdy, nyckelharpa, kamancheh, rebab",
    "cello": "viol, viola da gamba, morin khuur",
    "flute": "bansuri, dizi, ney, fife, woodwind, alto flute",
    "recorder": "tin whistle, penny whistle, pennywhistle",
    "pan flute": "quena",
    "english horn": "duduk",
    "oboe": "shehnai, zurna, shawm, kazoo",
    "bassoon": "bass clarinet, contrabassoon",
    "bagpipes": "uilleann pipe",
    "saxophone": "soprano sax, soprano saxophone",
    "tenor saxophone": "baritone sax, baritone saxophone, bari sax",
    "trumpet": "cornet, bugle, flugelhorn",
    "trombone": "euphonium",
    "horn": "alphorn",
    "accordion": "bandoneon, concertina, melodica, harmonium",
    "harpsichord": "clavichord, spinet",
    "strings": "mellotron",
    "ocarina": "theremin, musical saw, ondes martenot",
    "bells": "chime, tubular bell, handbell, carillon, toy piano, singing bowl",
    "marimba": "balafon",
    "steel drums": "handpan, hang drum, tongue drum",
    "synth": "keytar, vocoder, talkbox",
    "bass guitar": "fretless bass",
    "congas": "djembe, cajon, hand drum, frame drum, talking drum, dhol",
    "bongos": "tabla, darbuka",
    "toms": "timpani, taiko, taiko drum, war drum, bodhran",
    "shaker": "cabasa, guiro",
    "claps": "snap, finger snap",
    "claves": "castanet",
    "tambourine": "sleigh bell, jingle bell",
}

INSTRUMENT_OF_NAME = {name: name for name in (*INSTRUMENTS, *PERCUSSION)} | {
    name: instrument for instrument, names in _OTHER_NAMES.items() for name in phrases(names)
}
STAND_IN_FOR = {name: other for other, names in _STAND_INS.items() for name in phrases(names)}
ENSEMBLES = {
    "string quartet": ("violin", "viola", "cello"),
    "string trio": ("violin", "viola", "cello"),
    "brass quintet": ("trumpet", "horn", "trombone", "tuba"),
    "wind quintet": ("flute", "oboe", "clarinet", "horn", "bassoon"),
    "woodwind quintet": ("flute", "oboe", "clarinet", "horn", "bassoon"),
}
ABSENT = phrases(
    "didgeridoo, turntable, scratching, jaw harp, beatbox, berimbau, vuvuzela, gong, washboard, "
    "brushes, stomp"
)
"""Nothing in the band is like them."""
