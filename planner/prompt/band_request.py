"""What a text asks of the band: a genre, instruments, who has the tune, and who must not play."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...renderer.score import INSTRUMENTS, MOST_BACKING, NO_MELODY, PERCUSSION, joined
from .genre_names import APPROXIMATED, EVERYDAY_WORDS, KINDS_OF_PIECE, STYLE_OF_GENRE
from .instrument_names import (
    ABSENT,
    BASS,
    DRUMS,
    ENSEMBLES,
    INSTRUMENT_OF_NAME,
    KIT_PIECES,
    MELODY,
    STAND_IN_FOR,
)
from .mentions import Mention, is_known, mentions, plain

MUSIC_NOUNS = (
    r"music|song|track|tune|beat|groove|anthem|piece|instrumental|style|styled|version|vibe|feel|"
    r"band|number|jam|loop|bed|theme|intro|outro|sting|stinger|jingle|riff|cue|banger|mix|remix|"
    r"sound|score|soundtrack|arrangement|rhythm|melody|air|dance|shuffle|inspired|influenced"
)
_PHRASE_END = r"$|[,.;:!?)/+]|\d+|with|without|no|for|in|at|and|or|but|that|about|please|instead"
# What follows these is the music's purpose or subject: "for a rock climbing video".
SUBJECT = (
    r"(?:about|through|across|around|at|in|into|on|to|under|of) (?:an?|the|my|our|his|her|their)"
    r"\b[\w ]*|for\b[\w ]*"
)
_ADDS = r"(?:add|adding|bring in|put in|more)(?: [\w,]+){0,6}"
_ACCOMPANIES = rf"(?:(?:backed|accompanied|supported) by|over)(?: [\w,]+){{0,6}}|{_ADDS}"
_IN_THE_BACK = r"chords?|pads?|backing|accompaniment|comping|strum\w*|arpeggios?|underneath|behind"
_TAKES_THE_TUNE = (
    r"(?:(?:should |to )?(?:play|take|carr|ha[sv]|do|sing|on|for|as)\w* )?(?:the |a )?(?:main )?"
    r"(?:melod\w+|tune|lead\w*|solo|theme)"
)
_GIVEN_THE_TUNE = (
    r"(?:(?:melody|tune|lead|theme)(?: is)?(?: played| carried)? (?:on|by|to|with)|led by|lead|"
    r"solo|featuring)(?: an?| the)?(?: \w+)??"
)
_ALONE = r"\b(?:solo|unaccompanied|just|only|nothing but)(?: an?| the)?(?: \w+)??"
_TUNELESS = re.compile(
    r"\b(?:melody ?less|tuneless|non melodic|(?:chords|backing|accompaniment) only|"
    r"(?:only|just) (?:the )?chords|backing track)\b"
)
_EVERYDAY = ("keys", "keyboard", "pad", "bell", "triangle", "snap", "tom", "kick", "stomp")


@dataclass(frozen=True)
class BandRequest:
    genre: str | None = None
    not_styles: tuple[str, ...] = ()
    lead: str | None = None
    """An instrument, or `NO_MELODY`."""
    others: tuple[str, ...] = ()
    added: bool = False
    """Whether the text says to add them."""
    complete: bool = False
    """Whether they are the whole band, with its bass and drums."""
    alone: bool = False
    """Whether nobody else plays at all."""
    without: tuple[str, ...] = ()
    drums: bool | None = None
    percussion: tuple[str, ...] = ()
    unfollowed: tuple[str, ...] = ()

    @property
    def instruments(self) -> tuple[str, ...]:
        return tuple(name for name in (self.lead, *self.others) if name and name in INSTRUMENTS)

    @property
    def style(self) -> str | None:
        return STYLE_OF_GENRE.get(self.genre or "")


def read_band(text: str) -> BandRequest:
    found = list(mentions(text))
    genres = _genres([m for m in found if m.name in STYLE_OF_GENRE and not m.denied])
    players = [m for m in found if m.name not in STYLE_OF_GENRE and _is_a_player(m)]
    wanted = [m for m in players if not m.denied]
    ruled_out = [m for m in players if m.denied]
    denied = [name for m in ruled_out if m.name not in KIT_PIECES for name in _instruments(m)]
    pitched = [m for m in wanted if set(_instruments(m)) <= INSTRUMENTS.keys() and _instruments(m)]
    named = list(dict.fromkeys(name for m in pitched for name in _instruments(m)))
    tuneless = MELODY in denied or _TUNELESS.search(plain(text))
    lead = NO_MELODY if tuneless else _lead(pitched)
    alone = _are_alone(pitched, has_genre=bool(genres))
    percussion = tuple(dict.fromkeys(n for m in wanted for n in _instruments(m) if n in PERCUSSION))
    has_drums = bool(percussion) or any(DRUMS in _instruments(m) for m in wanted)
    has_bass = any(BASS in _instruments(m) for m in wanted)
    added = bool(pitched) and all(m.follows(_ADDS) for m in pitched)
    upper = [name for name in named if INSTRUMENTS[name].role != "bass"]
    has_rhythm_section = has_drums and (has_bass or upper != named)
    is_a_trio = has_rhythm_section or any(m.precedes("trio") for m in pitched)
    others = [name for name in named if name != lead]
    remarks = [*_genre_remarks(genres), *_player_remarks(wanted)]
    if left_out := others[MOST_BACKING - 1 :]:  # The bass takes a place too.
        remarks.append(f"The band has no room for: {joined(left_out)}.")
    if pieces := [m.name for m in ruled_out if m.name in KIT_PIECES or _is_percussion(m)]:
        remarks.append(
            f"The drummer plays the style's whole kit, which may have: {joined(pieces)}."
        )
    return BandRequest(
        genre=genres[0] if genres else None,
        not_styles=tuple(
            STYLE_OF_GENRE[m.name] for m in found if m.denied and m.name in STYLE_OF_GENRE
        ),
        lead=lead,
        others=tuple(others[: MOST_BACKING - 1]),
        added=added,
        complete=not added and (alone or len(upper) > 1 or (bool(upper) and is_a_trio)),
        alone=alone and not has_bass,
        without=(*_family(denied, named), *(name for name in denied if name in PERCUSSION)),
        drums=False if DRUMS in denied else has_drums or (False if alone else None),
        percussion=percussion,
        unfollowed=tuple(dict.fromkeys(remarks)),
    )


def _genres(found: Sequence[Mention]) -> list[str]:
    """The one to play comes first. Of "folk rock" that is rock, as the last word is the noun."""
    named = [m for m in found if _is_a_genre(m)]
    named = [m for m in named if not m.follows(SUBJECT) or m.precedes(MUSIC_NOUNS)] or named

    def rank(mention: Mention) -> tuple[bool, bool]:
        noun = mention.next_word
        modifies = noun in STYLE_OF_GENRE and noun not in KINDS_OF_PIECE
        return mention.name in KINDS_OF_PIECE, modifies or mention.name.endswith(
            ("zzy", "ky", "sy")
        )

    return list(dict.fromkeys(mention.name for mention in sorted(named, key=rank)))


def _is_a_genre(mention: Mention) -> bool:
    if mention.name not in EVERYDAY_WORDS or mention.precedes(f"(?:{MUSIC_NOUNS})s?"):
        return True
    stands_alone = mention.precedes(_PHRASE_END) or is_known(mention.next_word)
    return stands_alone and not mention.follows(f"the|my|our|haunted|{SUBJECT}")


def _genre_remarks(genres: Sequence[str]) -> Iterator[str]:
    if not genres:
        return
    style = STYLE_OF_GENRE[genres[0]]
    if near := [g for g in genres if g in APPROXIMATED and STYLE_OF_GENRE[g] == style]:
        yield f"There is no band for {joined(near)}, so the nearest plays: {style}."
    if others := [g for g in genres if STYLE_OF_GENRE[g] != style and g not in KINDS_OF_PIECE]:
        yield f"One band plays a song, so it is {style}, and not also {joined(others)}."


def _is_a_player(mention: Mention) -> bool:
    if mention.name in ("tune", "lead"):  # but not "no lead guitar"
        return mention.denied and (mention.precedes(_PHRASE_END) or mention.name == "tune")
    if mention.name == "acoustic":
        return mention.precedes(f"{_PHRASE_END}|{MUSIC_NOUNS}")
    if mention.name == "vibes":  # mostly "good vibes"
        return mention.follows("on|with|and|,")
    is_a_thing = mention.follows(f"{SUBJECT}|minor|major|wedding|church|school")
    return mention.name not in _EVERYDAY or not is_a_thing


def _instruments(mention: Mention) -> tuple[str, ...]:
    name = INSTRUMENT_OF_NAME.get(mention.name) or STAND_IN_FOR.get(mention.name)
    return (name,) if name else ENSEMBLES.get(mention.name, ())


def _is_percussion(mention: Mention) -> bool:
    return any(name in PERCUSSION for name in _instruments(mention))


def _lead(pitched: Sequence[Mention]) -> str | None:
    """Whoever is given the tune, or else the first who is not given another job."""
    given = [m for m in pitched if m.precedes(_TAKES_THE_TUNE) or m.follows(_GIVEN_THE_TUNE)]
    free = [
        m
        for m in pitched
        if INSTRUMENTS[_instruments(m)[0]].role != "bass" and _instruments(m) != ("synth pad",)
        if not m.precedes(_IN_THE_BACK) and not m.follows(_ACCOMPANIES)
    ]
    return next((_instruments(m)[0] for m in (*given, *free)), None)


def _are_alone(pitched: Sequence[Mention], *, has_genre: bool) -> bool:
    if not pitched:
        return False
    first, last = pitched[0], pitched[-1]
    is_featured = first.follows(r"(?:with|and|featuring) (?:an? )?solo(?: \w+)?") or (
        first.follows(r"solo(?: \w+)?") and len(pitched) > 1
    )
    return (
        (first.follows(_ALONE) and not is_featured)
        or last.precedes("only|alone|duet|duo|and nothing else")
        or (len(pitched) == 1 and first.name in ENSEMBLES)
        or (
            len(pitched) == 1
            and first.precedes("solo")
            and not (has_genre or first.follows("with.*"))
        )
    )


def _family(denied: Sequence[str], wanted: Sequence[str]) -> Iterator[str]:
    """A denial of "guitar" rules out every guitar but the bass, and one of "bass" every bass."""
    kin = {"strings": ("violin", "viola", "cello"), "brass": ("trumpet", "trombone", "horn")}
    for name, player in INSTRUMENTS.items():
        words = {"bass"} if player.role == "bass" and "synth" not in name else {*name.split()}
        words |= {name, *["synth"] * ("synth" in name), *(k for k in kin if name in kin[k])}
        if (words - {DRUMS}).intersection(denied) and name not in wanted:
            yield name


def _player_remarks(wanted: Sequence[Mention]) -> Iterator[str]:
    for mention in wanted:
        if stand_in := STAND_IN_FOR.get(mention.name):
            yield f"The band has no {mention.name}, so its part goes to the {stand_in}."
        if mention.name in ABSENT:
            yield f"The band has no {mention.name}."
