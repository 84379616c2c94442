"""Finds words that stand where a genre or an instrument would, and name none that is known."""

import re
from collections.abc import Callable, Iterator

from .band_request import MUSIC_NOUNS, SUBJECT
from .mentions import is_known, joined_names

_MOST_CHARACTERS, _MOST_WORDS = 2000, 4
_DESCRIBES = re.compile(
    r"(?:vocal|voice|sing|lyric|word|harmon|chord|rhythm|beat|groov|tempo|reverb|echo|fade|intro|"
    r"outro|verse|chorus|prechorus|bridge|solo|build|drop|riff|arpeggi|crescendo|backbeat|halftime|"
    r"uptempo|midtempo|podcast|vlog|advert|promo|slideshow|voiceover|underscore|sting|jingle|ostinat|lydian|rondo|"
    r"mixolydian|aeolian|phrygian|locrian|birdsong|crackle|upbeat|feelgood)|[a-g]+$|"
    r".*(?:ing|ed|ful|ive|ous|ic|al|y|ness|ion|ment|ish|less|like|some|able|ant|ent|est|esque)$"
)


def strangers(text: str, is_common: Callable[[str], bool]) -> Iterator[str]:
    """A rare word counts wherever such a name could be, and any word if "and" joins it to one."""
    text = joined_names(text[:_MOST_CHARACTERS])
    words = list(re.finditer(r"\b[a-z]{4,}\b", text))
    found = (word[0] for word in words if _is_a_stranger(word, is_common))
    for word in list(dict.fromkeys(found))[:_MOST_WORDS]:
        yield f'"{word}" is no genre or instrument that is known, so it only swayed the mood.'


def _is_a_stranger(word: re.Match[str], is_common: Callable[[str], bool]) -> bool:
    before, after = word.string[: word.start()], word.string[word.end() :]
    if (
        is_known(word[0])
        or _DESCRIBES.match(word[0])
        or re.search(r"\b(?:no|not|without) $", before)
    ):
        return False
    partners = (
        re.search(r"(\w+),? and (?:an? )?$", before) if re.match(r"$|[,.;]", after) else None,
        re.match(r" and (?:an? )?(\w+)", after)
        if re.search(r"\b(?:with|on|for) $", before)
        else None,
    )
    if any(partner and is_known(partner[1]) for partner in partners):
        return True
    if is_common(word[0]) or is_common(word[0].removesuffix("s")):
        return False
    is_a_noun = re.match(rf"$|[,.;:]| (?:and|with|for|in|at|(?:{MUSIC_NOUNS})s?)\b", after)
    return bool(is_a_noun) and not re.search(rf"\b(?:{SUBJECT})$", before)
