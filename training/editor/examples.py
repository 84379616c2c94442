"""The editor's training examples: written requests and templates, filled in and roughened."""

import random
import re
from functools import cache
from pathlib import Path

from ...grammar.language import THEN
from ...grammar.text.normalize import normalize
from .templates import Phrase, Templates
from .values import VALUES
from .written import draw_form, draw_written

_POINTING_BACK = dict.fromkeys(("span", "sections", "one"), "earlier") | {"in_span": "there"}
_PRONOUNS = ["it"] * 6 + ["that", "that one", "that part", "that section"]
_FILLERS = [
    "just", "maybe", "really", "actually", "like", "kinda", "probably", "basically", "um", "please",
    "definitely", "perhaps", "simply", "honestly", "totally", "ideally", "literally",
]  # fmt: skip
_KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm"
_TIMED_ENERGY = re.compile(r"energy (up|down)[\w ]* in (first |last )?\d+:")
_MAX_JOINED_WORDS = 10


@cache
def _templates() -> Templates:
    files = sorted(Path(__file__).with_name("phrases").glob("*.txt"))
    return Templates((file.read_text("utf-8") for file in files), VALUES)


def draw_request(rng: random.Random) -> Phrase:
    """A request as the model sees it, and the script that it means."""
    (build,) = rng.choices([_written, _two_written, draw_form, _templated], [59, 6, 1, 34])
    words, script = build(rng)
    if rng.random() < 0.08:
        words = _padded_out(words, rng)
    words = normalize(_tidy(words))
    if rng.random() < 0.07:
        words = _mistype(words, rng)
    if rng.random() < 0.05:
        words = re.sub(r"\b(the|a|an) |['](?=[st] )", "", words)  # as in a hurried message
    if rng.random() < 0.08:
        words = re.sub(r"[,.?!;](?= )", "", words)  # as in dictation
    return Phrase(words, script)


def _written(rng: random.Random) -> Phrase:
    return draw_written(_templates(), rng)


def _two_written(rng: random.Random) -> Phrase:
    """Two short requests as one. Each has its own verb and names its own place."""
    while True:
        first, second = _short_edit(rng), _short_edit(rng)
        if first.meaning.split()[0] != second.meaning.split()[0]:
            separator = _templates().draw("and", rng).words
            words = f"{first.words.rstrip('.?!')} {separator} {second.words}"
            return Phrase(words, first.meaning + THEN + second.meaning)


def _short_edit(rng: random.Random) -> Phrase:
    while True:
        words, script = phrase = _written(rng)
        leans_on_others = re.search(r"\b(ask|it|then|lyric|again|more|less|choose)\b", script)
        if len(words.split()) <= _MAX_JOINED_WORDS and not leans_on_others:
            return phrase


def _templated(rng: random.Random) -> Phrase:
    templates = _templates()
    (build,) = rng.choices([_one_edit, _several_edits, _edit_after_remark], [77, 10, 13])
    words, script = build(rng)
    if _TIMED_ENERGY.search(script):  # Between two times, "quieter" is a level.
        return _templated(rng)
    if rng.random() < 0.13:
        words = f"{templates.draw('opener', rng).words} {words}"
    elif rng.random() < 0.12:
        words = f"{templates.draw('aside', rng).words} {templates.draw('stop', rng).words} {words}"
    if rng.random() < 0.12:
        words = f"{words} {templates.draw('closer', rng).words}"
    elif rng.random() < 0.07:
        words = f"{words} {rng.choice(',.-')} {templates.draw('aside', rng).words}"
    return Phrase(words, script)


def _one_edit(rng: random.Random) -> Phrase:
    return _templates().draw("single", rng)


def _edit_after_remark(rng: random.Random) -> Phrase:
    """As in "the bridge drags. Cut it", where only the remark names the section."""
    templates, kind = _templates(), rng.random()
    if kind < 0.2:
        remark, which = templates.draw("about_several", rng), templates.draw("which_one", rng)
        topic = Phrase(which.words, f"{remark.meaning} {which.meaning}")
    else:
        remark = templates.draw("about", rng)
        topic = Phrase(rng.choice(_PRONOUNS), remark.meaning)
    in_topic = Phrase(rng.choice(["in ", "for "]) + topic.words, topic.meaning)
    swaps = {"span": topic, "sections": topic, "one": topic, "in_span": in_topic}
    while True:
        words, script = templates.draw("bare_comment" if kind > 0.75 else "comment", rng, swaps)
        if topic.meaning not in script and kind >= 0.2:
            script = re.sub(r"\bit\b", topic.meaning, script, count=1)
        if topic.meaning in script:
            return Phrase(f"{remark.words} {templates.draw('stop', rng).words} {words}", script)


def _several_edits(rng: random.Random) -> Phrase:
    templates = _templates()
    words, script = templates.draw("edit", rng)
    more = rng.choices([1, 2, 3], [85, 13, 2])[0]
    for index in range(more):
        kind = rng.random()
        if kind < 0.27:
            clause = templates.draw("follow_up", rng, _POINTING_BACK)
        else:
            clause = templates.draw("edit" if kind < 0.96 else "refuse", rng)
        last = index == more - 1
        separator = templates.draw("and", rng).words if last or rng.random() < 0.3 else ","
        words, script = f"{words} {separator} {clause.words}", script + THEN + clause.meaning
    return Phrase(words, script)


def _padded_out(words: str, rng: random.Random) -> str:
    """With a word that says nothing, so that a word out of place does not throw the model."""
    gaps = list(re.finditer(r" (?=(?:a|the|to|be|in|for|after|before|with|make|put|add) )", words))
    if not gaps:
        return words
    at = rng.choice(gaps).start()
    return f"{words[:at]} {rng.choice(_FILLERS)}{words[at:]}"


def _tidy(words: str) -> str:
    words = words.replace("{", "(").replace("}", ")")
    words = re.sub(r" ([,.;?]|:(?!\d))", r"\1", words)
    words = re.sub(r",+", ",", words).replace("chorus's", "chorus'").replace("choruss", "choruses")
    return re.sub(r"\ba (?=[aeiou](?!ne\b|ni)|8\b)", "an ", words)


def _mistype(words: str, rng: random.Random) -> str:
    long_words = list(re.finditer(r"[a-z]{4,}", words))
    if not long_words:
        return words
    word = rng.choice(long_words)
    at = rng.randrange(word.start() + 1, word.end() - 1)
    this, following = words[at], words[at + 1]
    neighbour = _KEYBOARD[_KEYBOARD.index(this) - 1].strip()
    typos = [following + this, following + this, following, this * 2 + following]
    return words[:at] + rng.choice([*typos, neighbour + following]) + words[at + 2 :]
