"""The many ways in which people write a time, a count or a speed, each put in one form.

Times and lengths become "1:45", dancers' counts "16 beats", and factors "75 percent". The text is
in lower case, with its numbers in digits, apart from "one".
"""

import re

from ...program import clock
from ..language import CLOCK, TYPE

_ALONE = r"(?<![\w:.#/])"
_AMOUNT = r"\d{1,3}(?:\.\d+)?"
_MINUTES = r"[ -]?(?:minutes?|mins?|mn|(?<=\d)m(?=\d|\b))"
_SECONDS = rf"[ -]?(?:seconds|secs?|(?<!one)s|second(?! (?:half|time|{TYPE})\b))\b"
_OTHER_UNIT = r"[ -]?(?:x|times|db|lufs|percent|bpm|bars?|beats?|counts?|fps|k?hz|speed|semi\w+)\b"
_DECADE = r"[5-9]0s (?:style|vibe|sound|feel|synth|pop|rock|disco)"
_NUMBERED = re.compile(rf"\b(?:{TYPE}|drop|section|bars?|measures?|version|episode|level|x)s? $")

_FRACTION = re.compile(
    rf"{_ALONE}(?:(\d{{1,3}}|one) (?:and (?:a )?half|(?:and )?([13])/([24]))"
    rf"|([13])/([24])(?: (?:of )?an?)?)(?={_MINUTES}|{_SECONDS})"
)
_FACTOR = re.compile(
    rf"{_ALONE}(?:([01]?\.\d\d?|2(?=x speed)) ?(?:x\b|times\b|(?=speed))|x ?([01]?\.\d\d?)\b)"
    r"|(?:(?<=speed )|(?<=speed to )|(?<=rate ))([01]?\.\d\d?)x?\b"
)
_HOW_MANY = r"(an?|one|\d\d?)"
_COUNTS = re.compile(
    rf"{_ALONE}(?:{_HOW_MANY}(?: ?x ?8s?\b(?:[ -]counts?)?| (?:eights|8s|(?:count|set)s? of 8))"
    rf"|(?:{_HOW_MANY} )?(\d\d?)[ -]?(?:counts?|cts?)\b(?![ -]in\b(?! (?:the|{TYPE}))))"
)
_SHARED_UNIT = re.compile(
    rf"{_ALONE}({_AMOUNT})(?= ?(?:-|to|and|until|till) ?{_AMOUNT}({_MINUTES}|{_SECONDS}))"
)
_NOTED_CLOCK = re.compile(
    rf"{_ALONE}(\d\d?|one)(?:[.,;'′]|( )|( oh? ))((?(3)\d|[0-5]\d))(?:\"|''|′′)?"
    rf"(?![\w:/]|\.\d|{_OTHER_UNIT}|{_SECONDS})"
)
_DURATION = re.compile(
    rf"{_ALONE}(?:(?P<minutes>\d{{1,2}}(?:\.\d+)?|an?|one){_MINUTES}"
    rf"(?:(?P<half> and a half)"
    rf"|(?: and|,(?= \d\d?{_SECONDS}))? ?(?P<rest>\d\d?)"
    rf"(?:{_SECONDS}|\b(?![:.]\d|{_OTHER_UNIT}))|\b)"
    rf"|(?!{_DECADE})(?P<seconds>{_AMOUNT}|\.\d+|one){_SECONDS}"
    r"|(?P<milliseconds>\d{1,4}) ?(?:ms|milliseconds?)\b)"
)
_IDIOMS = {
    r"\+(?: ?/ ?)?-|±": " plus or minus ",
    r"(?<=\d) point (?=\d)": ".",
    r"\b(?:beats|steps) (?:a|per) min(?:ute)?\b": "bpm",
    r"\bone (\d\d)(?= ?bpm)": r"1\1",
    r"(?<![\w.])(?:x ?([2-9])|([2-9]) ?x)\b(?![.:]\d| ?\d)": r"\1\2 times",
    r"\b(?:a )?minor third\b(?! \w*(?:verse|chorus))": "3 semitones",
    r"\b(?:a )?major third\b(?! \w*(?:verse|chorus))": "4 semitones",
    r"(?<![\d/])1/2(?= (?:step|tone|speed|time|volume))": "half",
    r"\b(?:an? )?half(?: an?)?[ -]minute\b": "30 seconds",
    r"\b(?:half an? |a half[ -]|half[ -])sec(?:ond)?\b": "0.5 seconds",
    r"\ba (?:second|sec) and a half": "1.5 seconds",
    r"\ba couple (?:of )?(?=sec|min)": "2 ",
    r"\ba (?:second|sec)\b(?=$|[,.]| (?:of|off|at|before|after|long|shorter|longer)\b)": "1 second",
    r"\b(the|first|last|final|opening|extra|another) minute\b(?![ -](?:\d|change))": r"\1 1 minute",
    r"(?<![a\de] )\bminute and a half": "90 seconds",
    r"\b(at|from|to|until|till|til) (?:the )?(second|minute) (\d{1,3})\b(?![:.]\d)": r"\1 \3 \2s",
    r"\b(?:0?0):(\d\d:\d\d)\b(?!:)": r"\1",
    r"(?<![\w:]):(?=[0-5]\d\b)": "0:",
    r"\b0:([6-9]\d)\b": r"\1 seconds",
    r"(?<![\w:.])0(?= ?(?:-|to|until) ?\d+:\d\d)": "0:00",
}


def in_one_notation(text: str) -> str:
    text = _FACTOR.sub(lambda f: f"{100 * float(f[1] or f[2] or f[3]):g} percent ", text)
    text = _FRACTION.sub(_decimal, text)
    text = _COUNTS.sub(_beats, text)
    for idiom, plain in _IDIOMS.items():
        text = re.sub(idiom, plain, text)
    text = _SHARED_UNIT.sub(lambda n: n[0] if _is_numbered(n) else n[1] + n[2], text)
    text = _NOTED_CLOCK.sub(_noted_clock, text)
    text = re.sub(r"\b0(\d:\d\d)", r"\1", text)
    text = re.sub(rf"({CLOCK})(?:{_MINUTES}|{_SECONDS})\b", r"\1", text)
    return " ".join(_DURATION.sub(_duration, text).split())


def clock_seconds(text: str) -> float:
    minutes, seconds = text.split(":")
    return 60 * int(minutes) + float(seconds)


def clock_text(seconds: float) -> str:
    """With as many decimals as it takes."""
    return clock(seconds, 3).rstrip("0").rstrip(".")


def _is_numbered(number: re.Match[str]) -> bool:
    """As in "verse 2 to 30 seconds", where the 2 is no time."""
    return bool(_NUMBERED.search(number.string[: number.start()]))


def _count(word: str | None) -> float:
    return 1 if word is None or word.isalpha() else float(word)


def _decimal(fraction: re.Match[str]) -> str:
    share = int(fraction[2] or fraction[4] or 1) / int(fraction[3] or fraction[5] or 2)
    return f"{_count(fraction[1] or '0') + share:g}"


def _beats(counts: re.Match[str]) -> str:
    eights, times, size = counts.groups()
    return f"{8 * _count(eights) if eights else _count(times) * int(size):g} beats"


def _noted_clock(noted: re.Match[str]) -> str:
    return noted[0] if _is_numbered(noted) else f"{_count(noted[1]):g}:{int(noted[4]):02}"


def _duration(duration: re.Match[str]) -> str:
    if duration["milliseconds"]:
        return clock_text(int(duration["milliseconds"]) / 1000)
    if duration["seconds"]:
        return clock_text(_count(duration["seconds"]))
    half = 30 * bool(duration["half"])
    return clock_text(60 * _count(duration["minutes"]) + half + int(duration["rest"] or 0))
