"""What the editor says where it makes no edit."""

import re

from ..program import GROOVES

CHOICES = (
    "I can cut, keep, move or repeat parts, fit the song to a length, add fades and pauses, and "
    "change the volume, energy, tempo, key, chords or groove."
)
FOR_TOPIC = {
    "vague": f"What should change{{where}}? {CHOICES}",
    "sound": "I cannot add, change or pick out instruments or sound effects. I can turn the "
    'vocals, drums or bass up, down or off: "mute the vocals in the intro".',
    "effect": "I have no effects, EQ or noise removal. I can change the volume of a span, or of "
    "its vocals, drums or bass.",
    "words": "I cannot change what is sung. I can bleep, mute or cut words that you put in double "
    "quotes.",
    "quote": 'Put the sung words in double quotes, and I will find them: cut "hold on tight".',
    "medley": "I found no other song of the library in that request. Open the other song first, "
    'and then name it: "add the chorus of NAME at the end".',
    "meter": "The meter of a song cannot be changed. The drum feel can: "
    f"{', '.join(groove.replace('_', ' ') for groove in GROOVES[1:])}.",
    "mode": "Major and minor cannot be exchanged in one step. Give the chords that you want "
    '("Am F C G in the bridge"), or transpose ("up a tone").',
    "tempo": "To correct a tempo that was detected wrongly, have the recording analysed again with "
    "the real one (`reopen_song`); the music stays as it is. To change its speed instead, say so: "
    '"speed it up to 133 bpm".',
    "delivery": "The file's format and loudness, its stems, and a voice or video to go under are "
    "chosen when it is written: with the download's options, or `render_song`.",
    "other": f"I read requests in English for edits to this song, and see none there. {CHOICES}",
    "nothing": "That asks for no change, so the song stays as it is.",
    "undo": "That is not an edit: use `undo` to go back.",
    "redo": "That is not an edit: use `redo` to bring back what was undone.",
    "render": "That is not an edit: use `render_song` to make the audio.",
    "show": "That is not an edit: use `describe_song` to see the song.",
}
NOT_UNDERSTOOD = (
    'I could not tell what to change. Say one edit and its place, as in "cut 0:30 to 0:45", '
    '"fade out over 5 seconds" or "repeat the last chorus".'
)

_FOR_CALLERS = re.compile(r"`|\w_\w|\b(Call|method|keep_edits)\b|\w=")


def in_plain_words(message: str) -> str:
    """A tool's message, less its condition's code and the sentences that name calls."""
    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", re.sub(r"^W\d: ", "", message))
    plain = " ".join([sentences[0], *(s for s in sentences[1:] if not _FOR_CALLERS.search(s))])
    return plain[:1].upper() + plain[1:].replace("`keep` names", "you asked to keep")


def spoken(place: str) -> str:
    """A script's place in English: "chorus last after solo" → "last chorus after the solo"."""
    place = re.sub(
        r"(\w+) (last|penultimate|middle|longest|shortest|loudest|quietest)\b", r"\2 \1", place
    )
    return re.sub(r"\b(before|after|at) (?=[a-z]+$)", r"\1 the ", place.replace(" all", ""))
