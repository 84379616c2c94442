"""One spelling for the numbers, times and chords of a request, so that a model need only copy them.

"From a minute and a half, play B flat minor for Sixteen bars"
→ "from 1:30, play Bbm for 16 bars"
"""

import re
import unicodedata
from itertools import count

from ...numerals import in_digits
from ..language import CLOCK, NOTE, QUALITY, ROMAN, TYPE
from .notation import in_one_notation

ORDINALS = [
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
    "eleventh", "twelfth",
]  # fmt: skip

_SYMBOLS = str.maketrans(
    {"♯": "#", "♭": "b", "’": "'", "‘": "'", "“": '"', "”": '"', "–": "-", "—": " - ", "→": " -> "}
    | {"&": " and ", "%": " percent", "|": " ", "−": "-", "×": "x", "~": " about "}
)
_FRACTIONS = str.maketrans({"¼": " 1/4", "½": " 1/2", "¾": " 3/4"})  # NFKC makes "2½" into "21⁄2"
_CHORD = rf"(?:{NOTE}|{ROMAN}){QUALITY}(?:/{NOTE})?"
_CAPITAL_ARTICLE = re.compile(r"(?:^|(?<=[.!?] ))A (?!minor|major|flat|sharp|[A-G#])")
_CAPITALS_MATTER = re.compile(rf"{_CHORD}|[A-Z]")
_CHORD_RUN = re.compile(rf"(?<![\w#]){_CHORD}(?: ?(?:->|-|,) ?{_CHORD})+(?![\w#'])")
_SPOKEN_CHORD = re.compile(
    r"(?<![\w'#])"
    r"([A-Gb-g][#b]?|a(?=[ -](?:flat|sharp) m| m..or(?:$|[,.]| (?:in|for|and|to|then)\b)))"
    r"(?:[ -](flat|sharp))?(?: (major|minor)(?: (7|9)(?:th)?\b)?)?(?![\w#])"
)

# In "0:20 to 0:35 -6 db" the last dash is a sign.
_RANGE_MARK = re.compile(
    rf"(?<=\d)(?: ?(?:->?|\.\.+|>) ?(?={CLOCK}|end\b)"
    r"|(?:-|\.\.| - (?![\d.]+ ?(?:db|percent)))(?=\d))"
)
_FORM_LETTERS = {
    "i": "intro", "v": "verse", "pc": "prechorus", "p": "prechorus", "c": "chorus", "ch": "chorus",
    "b": "bridge", "br": "bridge", "s": "solo", "o": "outro",
}  # fmt: skip
_FORM_PART = rf"(?:(?:{'|'.join(_FORM_LETTERS)})[1-5]?|{TYPE}(?: ?[1-5])?)"
_FORM = re.compile(
    rf"(?<![\w#']){_FORM_PART}(?:(?: ?(?:->|[-,/>+]) ?| ){_FORM_PART}){{2,}}(?![\w#'])", re.I
)


def _typos(word: str) -> set[str]:
    """`word` with two letters swapped, or one doubled or dropped; never at its start."""
    swapped = {word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(1, len(word) - 1)}
    doubled = {word[:i] + word[i] + word[i:] for i in range(1, len(word))}
    dropped = {word[:i] + word[i + 1 :] for i in range(1, len(word) - 1)}
    return (swapped | doubled | dropped) - _WORDS_NEAR_KEYWORDS


# A slip in one of these would change the edit, and a small model does not always see through it.
_KEYWORDS = [
    "intro", "verse", "chorus", "prechorus", "bridge", "breakdown", "outro", "section", "first",
    "second", "third", "final", "before", "after", "between", "delete", "remove", "insert",
    "replace", "repeat", "energy", "density", "variation", "groove", "transpose", "melody", "motif",
    "chords", "louder", "quieter", "shuffle", "halftime",
]  # fmt: skip
_WORDS_NEAR_KEYWORDS = {"into", "bride", "fist", "grove", "cords", "inert"}
_TYPOS = {typo: word for word in _KEYWORDS for typo in _typos(word)}


def normalize(request: str) -> str:
    text = request.translate(_FRACTIONS)
    text = unicodedata.normalize("NFKC", text).translate(_SYMBOLS).replace("w/o ", "without ")
    text = _without_list_marks(text)
    text = " ".join(text.split())
    text = _FORM.sub(_spelled_form, "".join(filter(str.isprintable, text)))
    text = _CAPITAL_ARTICLE.sub("a ", text)
    text = re.sub(r"[\w#]+(?:/[A-G][#b]?\b)?", _lower_unless_music, text)
    text = re.sub("[a-z]+", lambda word: _TYPOS.get(word[0], word[0]), text)
    text = in_digits(text, apart_from=["one"])  # as often a pronoun as a number
    text = re.sub(r"\b(\d\d?)(?:st|nd|rd|th)\b", _ordinal_word, text)
    text = in_one_notation(text)
    text = _SPOKEN_CHORD.sub(_chord_symbol, text)
    text = _CHORD_RUN.sub(lambda run: re.sub(r" ?(->|-|,) ?", " ", run[0]), text)
    text = _RANGE_MARK.sub(" to ", text)
    text = re.sub(r"(?<=\d)-(?=[a-z])|(?<=\d)(?=bpm|bar|db)|(?<![^ (])([+-])(?=\d)", r"\1 ", text)
    text = re.sub(r"\b(verse|chorus|bars?|section|break|drop) ?#?(?=\d)", r"\1 ", text)
    return re.sub(r"\bpre[ -](?=chorus)", "pre", text).rstrip(".!? ")


def _without_list_marks(text: str) -> str:
    """Numbered items, bullets and lines become clauses between commas."""
    text = text.strip()
    if re.match(r"1[.)]\s", text):
        for number in count(1):
            # The last such mark, since an item may itself end in a number: "cut verse 2. 2. ..."
            marks = list(re.finditer(rf"(?<!\S){number}[.)]\s", text))
            if not marks:
                break
            mark = marks[0 if number == 1 else -1]
            text = f"{text[: mark.start()]}\n{text[mark.end() :]}"
    lines = (line.strip().lstrip("-*• ") for line in text.splitlines())
    items = [line for line in lines if line]
    return ", ".join(item.rstrip(",;. ") for item in items) if len(items) > 1 else text


def _lower_unless_music(word: re.Match[str]) -> str:
    return word[0] if _CAPITALS_MATTER.fullmatch(word[0]) else word[0].lower()


def _ordinal_word(ordinal: re.Match[str]) -> str:
    n = int(ordinal[1])
    return ORDINALS[n - 1] if 1 <= n <= len(ORDINALS) else ordinal[0]


def _spelled_form(form: re.Match[str]) -> str:
    """ "V1 C V2 C C" in words. "I V I" and "C B C" are chords, so a form needs its own sign."""
    parts = re.findall(rf"({TYPE}|[a-z]+) ?(\d?)", form[0].lower())
    names = {name for name, _ in parts}
    has_verse = any(name == "v" and (number or names & {"b", "c"}) for name, number in parts)
    if not (has_verse or names & {"pc", "ch", "br", "o"}):
        return form[0]
    return ", ".join(f"{_FORM_LETTERS.get(name, name)} {n}".strip() for name, n in parts)


def _chord_symbol(chord: re.Match[str]) -> str:
    note, accidental, mode, extension = chord.groups("")
    if not accidental and not mode:
        return chord[0]
    spelled = {"": "", "flat": "b", "sharp": "#", "major": "maj", "minor": "m"}
    return note.capitalize() + spelled[accidental] + spelled[mode] + extension
