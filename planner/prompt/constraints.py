"""What a prompt states outright. These are obeyed, and the network decides only the rest."""

import re
from dataclasses import dataclass
from typing import Literal

from ...errors import Refusal
from ...program import (
    MAX_TEMPO,
    MIN_TEMPO,
    SECTION_TYPES,
    Chord,
    Groove,
    SectionType,
    parse_harmony,
)
from ..forms import NamedForm, named_form, without_section_lists
from .band_request import BandRequest, read_band
from .numbers import stated_bars, stated_meter, stated_seconds, stated_tempo, with_digits

_NO = r"\b(?:no|not|non|without|never|nor|avoid|less)(?: (?:too|very|an?|any|so|the|in|in a))?[ -]"
_PACES = {
    r"(?:very|really|extremely) slow": (48, 68),
    r"(?:very|really|extremely) fast": (155, 200),
    r"(?:medium|moderately|mid)[ -](?:fast|slow|to \w+)": None,
    r"slow(?![ -](?:build|intro|start|down|fade|motion))": (56, 84),
    r"(?:fast|up-?tempo)": (130, 190),
}
_GROOVES: dict[str, Groove] = {
    rf"{_NO}beat\b|drumless|beatless": "none",
    r"4[ -](?:on|to)[ -](?:the[ -])?floor": "four_on_floor",
    r"half[ -]?time": "halftime",
    r"double[ -]?time": "doubletime",
    r"back[ -]?beat": "backbeat",
    r"shuffl(?:e|ed|ing)|swung": "shuffle",
    r"syncopat(?:ed|ion)": "syncopated",
}
Shape = Literal["bed", "steady", "building", "big ending", "quiet ending"]
_ENDING = "(?:ending|finish|finale|end|climax)"
_UNDER = r"(?:under|underneath|behind|beneath) (?:\w+ ){0,2}"
_SHAPES: dict[Shape, str] = {
    "building": r"builds|(?:slow|gradual)(?:ly)?[ -]build\w*|build(?:ing)?[ -]?up|crescendo",
    "big ending": rf"(?:big|huge|grand|epic|strong|loud|massive|powerful) {_ENDING}|ends? big",
    "quiet ending": rf"(?:quiet|soft|gentle|calm) {_ENDING}|end\w* (?:quietly|softly|gently)",
    "bed": r"(?<!to )(?<!in )(?<!for )(?<!before )(?<!of )(?<!the )bed|underscore|"
    rf"{_UNDER}(?:speech|voice|voiceover|narration|dialog\w*|talking|interview)",
    "steady": r"steady (?:level|volume|energy)|unobtrusive|background music",
}
_MOODS = {
    False: "upbeat|happy|cheerful|cheery|joyful|uplifting|sunny|optimistic|feel[ -]good",
    True: "sad|dark|melanchol(?:y|ic)|mournful|ominous|sinister|spooky|tragic",
}
_USUAL_SECONDS = {"sting|stinger|ident|bumper|(?:sonic|audio) logo": 8, "jingle(?! bell)": 20}
_OTHERS_VOICE = rf"{_UNDER}(?:voice|spoken words?)|voice[ -]over"
_SECTION = "|".join(SECTION_TYPES)
_LEVEL = "bigge(?:r|st)|(?:loud|quiet|soft|full|calm|hard)e(?:r|st)"
_CANNOT = {
    r"lyrics?|vocals?|vocalists?|singers?|singing|sung|sings|voices?|rapping|rapper|spoken|words": (
        "Voices and lyrics are not made: an instrument plays the tune."
    ),
    r"sound effects?|sounds? of|birdsong|applause|crackle|field recordings?": (
        "Sound effects are not made."
    ),
    r"in the style of|cover of|sounds? like|remix of": (
        "No particular artist or song is imitated: only the genre and mood of the words are used."
    ),
    r"dorian|phrygian|lydian|mixolydian|locrian|microtonal|atonal": (
        "Only major and minor keys are composed; the nearer of the two was used."
    ),
    r"loops?|loopable|looping|seamless(?:ly)?": (
        'It has an ending, and does not loop; for that call fit_duration with method "loop".'
    ),
    r"key change|modulat\w+": "No key change is composed; transpose a section to make one.",
    r"at \d+:\d\d|at \d+ sec\w*|\d+[ -](?:bar|second) (?:intro|verse|chorus|bridge|solo|outro)": (
        "The times and lengths of single sections were not followed; edit the form to set them."
    ),
    rf"(?:{_SECTION})(?: [\w']+){{0,4}} (?:{_LEVEL})|(?:{_LEVEL})(?: \w+)? (?:{_SECTION})": (
        "How loud single sections are was not followed; set their energy with set_attribute."
    ),
}

_NOTE = r"([A-Ga-g])(#|b|♯|♭|[ -](?i:sharp|flat))?"
_MINOR_MODES = "minor|min|aeolian|dorian|phrygian|locrian"
_KEY_WITH_MODE = re.compile(
    rf"(?<![\w'’]){_NOTE}[ -]?((?i:{_MINOR_MODES}|major|maj|ionian|(?:mixo)?lydian))\b"
)
_KEY_ALONE = re.compile(
    rf"\b(?i:key(?: of|:| is)) {_NOTE}(m)?(?![\w#])"
    rf"|\b[Ii]n (?=[A-G]){_NOTE}(m)?(?= ?(?:$|[,.;)]|at |with |for |and |in |\d))"
)
_CHORD = r"[A-G][#b]?(?:maj7|m7|sus[24]|dim|m|7)?"
_PROGRESSION = re.compile(rf"(?<![\w#]){_CHORD}(?:(?:, | ?[-–|] ?| ){_CHORD}(?![\w#])){{2,15}}")
_NO_FORM, _NO_BAND = NamedForm(), BandRequest()


@dataclass(frozen=True)
class PromptConstraints:
    tempo: float | None = None
    pace: tuple[int, int] | None = None
    """The range of tempos that a word such as "slow" allows."""
    seconds: float | None = None
    bars: int | None = None
    meter: str | None = None
    tonic: str | None = None
    """As the prompt spells it."""
    minor: bool | None = None
    sounds_minor: bool | None = None
    """What a word such as "upbeat" implies. It yields to a stated key, and to a reference."""
    usual_seconds: float | None = None
    """What a word such as "sting" implies. It yields to any other length."""
    shape: Shape | None = None
    fades: tuple[str, ...] = ()
    groove: Groove | None = None
    band: BandRequest = _NO_BAND
    chords: tuple[Chord, ...] = ()
    form: NamedForm = _NO_FORM
    twelve_bar: bool = False
    with_sections: tuple[SectionType, ...] = ()
    without_sections: tuple[SectionType, ...] = ()
    unfollowed: tuple[str, ...] = ()


def read_constraints(prompt: str) -> PromptConstraints:
    prompt = " ".join(prompt.split())
    text = with_digits(prompt).replace("pre-chorus", "prechorus").replace("pre chorus", "prechorus")
    tempo = stated_tempo(text)
    if tempo is not None and not MIN_TEMPO <= tempo <= MAX_TEMPO:
        raise Refusal(
            f"The prompt asks for {tempo:g} bpm. Ask for a tempo from {MIN_TEMPO} to {MAX_TEMPO}."
        )
    affirmed = re.sub(rf"{_NO}[\w-]+(?: or \w+)?", ";", text)
    form = named_form(prompt, text)
    chords = () if form.parts and re.search("form|structure", text) else _progression(prompt)
    tonic, minor = _key(prompt, affirmed)
    if chords and tonic is None:
        home = next((chord for chord in chords if minor in (None, chord.minor)), chords[0])
        tonic, minor = Chord(home.root).name(), home.minor
    band = read_band(prompt)
    moods = [is_minor for is_minor, words in _MOODS.items() if _says(words, affirmed)]
    shapes: list[Shape] = [shape for shape, words in _SHAPES.items() if _says(words, affirmed)]
    return PromptConstraints(
        tempo=tempo,
        pace=next((span for words, span in _PACES.items() if _says(words, affirmed)), None),
        seconds=stated_seconds(text),
        bars=stated_bars(text),
        meter=stated_meter(affirmed),
        tonic=tonic,
        minor=minor,
        groove=_groove(text, affirmed, band),
        band=band,
        sounds_minor=moods[0] if len(moods) == 1 else None,
        usual_seconds=next((s for words, s in _USUAL_SECONDS.items() if _says(words, text)), None),
        shape=shapes[0] if shapes else None,
        fades=tuple(
            way for way in ("in", "out") if _says(rf"fad\w+[ -]?(?:in and )?{way}", affirmed)
        ),
        chords=chords,
        form=form,
        twelve_bar=_says("12[ -]bar blues", text),
        with_sections=tuple(
            k
            for k in SECTION_TYPES
            if _says(rf"(?:with|and) an? (?:\w+ )?{k}(?! \w*(?:piano|guitar|violin))", text)
        ),
        without_sections=tuple(kind for kind in SECTION_TYPES if _says(_NO + kind, text)),
        unfollowed=(
            *_unfollowed(without_section_lists(affirmed) if form.parts else affirmed),
            *band.unfollowed,
            *_unfollowed_shapes(shapes),
        ),
    )


def _says(words: str, text: str) -> bool:
    return re.search(rf"\b(?:{words})\b", text) is not None


def _groove(text: str, affirmed: str, band: BandRequest) -> Groove | None:
    for words, groove in _GROOVES.items():
        if _says(words, text if groove == "none" else affirmed):
            return groove
    return "none" if band.drums is False else None


def _key(prompt: str, affirmed: str) -> tuple[str | None, bool | None]:
    for match in _KEY_WITH_MODE.finditer(prompt):
        if not _is_article(match):
            return _tonic(match[1], match[2]), _says(_MINOR_MODES, match[3].lower())
    mode = re.search(r"\b(minor|major)\b", affirmed)
    minor = mode[1] == "minor" if mode else None
    if match := _KEY_ALONE.search(prompt):
        letter, accidental, m = match.groups()[:3] if match[1] else match.groups()[3:]
        return _tonic(letter, accidental), bool(m or minor)
    return None, minor


def _is_article(match: re.Match[str]) -> bool:
    """In "a minor key" and "A major hit", the "a" is no note."""
    if match[1] not in "Aa" or match[2]:
        return False
    before, after = match.string[: match.start()].lower(), match.string[match.end() :].lower()
    if re.match(r"[ -](?:key|mode|mood|scale|tonality|feel|chord)", after):
        return True
    if before.endswith(("in ", "of ", "key ", "key: ")) or re.match(r" ?(?:$|[,.;)])", after):
        return False
    return match[1] == "a" or not before.strip() or before.endswith((". ", "! ", "? "))


def _tonic(letter: str, accidental: str | None) -> str:
    sign = (accidental or "").strip(" -").lower()
    return letter.upper() + ("#" if sign in ("#", "♯", "sharp") else "b" if sign else "")


def _progression(prompt: str) -> tuple[Chord, ...]:
    match = _PROGRESSION.search(prompt)
    names = re.findall(_CHORD, match[0]) if match else []
    return tuple(chord for name in names for chord in parse_harmony(name) if chord)


def _unfollowed(affirmed: str) -> list[str]:
    affirmed = re.sub(_OTHERS_VOICE, ";", affirmed)
    found = ((re.search(rf"\b(?:{words})\b", affirmed), why) for words, why in _CANNOT.items())
    return [why for match, why in found if match]


def _unfollowed_shapes(shapes: list[Shape]) -> list[str]:
    """A bed is steady, and a build ends big. Any other pair is at odds."""
    if len(shapes) < 2 or set(shapes) in ({"bed", "steady"}, {"building", "big ending"}):
        return []
    return [f"Its levels follow one shape ({shapes[0]}), and not also: {', '.join(shapes[1:])}."]
