"""Reads the numbers that a prompt states: tempo, length and meter."""

import re

from ...numerals import in_digits

_NUMBER = r"(?<![\d.:/])(\d{1,7}(?:\.\d{1,4})?)"
_MINUTES, _SECONDS = r"(?:minutes?|mins?)\b", r"(?:seconds?|secs?)\b"
_OF_A_PART = (
    r"(?![ -](?:long |of )?(?:intro|verse|prechorus|chorus|bridge|solo|break|outro|blues|fade))"
)

_TEMPO = re.compile(
    rf"(?:{_NUMBER} ?(?:-|–|to) ?)?{_NUMBER}[ -]?(?:bpm|beats (?:per|a) minute)\b"
    rf"|(?:\btempo|\bbpm|♩) ?(?:of|is|at|=|:)? ?(\d{{2,7}}(?:\.\d+)?)"
    r"(?![\d/:]|[ -]?(?:s\b|sec|min|bar))"
    r"|\bat ([4-9]\d|[12]\d\d)(?=$|[,;]|[.:](?!\d)| (?:in|with|for|and)\b)"
)
_DRUM_MACHINES = ("303", "606", "707", "808", "909")  # "heavy 808s" is no length
_METER_WORDS = {
    r"triple (?:time|meter|metre)|\b3[ -]4 (?:time|meter|metre)": "3/4",
    r"common time|\b4[ -]4 (?:time|meter|metre)": "4/4",
    r"\b6[ -]8 (?:time|meter|metre)": "6/8",
    r"cut time": "2/2",
    r"\bwaltz": "3/4",
}


def with_digits(text: str) -> str:
    """`text` in lower case, with numbers in digits: "a minute and a half" is "1.5 minute"."""
    text = in_digits(" ".join(text.lower().split()))
    text = re.sub(r"(?<!and a )(?<!and-a-)\bhalf (?:a |an )?(minute|hour)", r"0.5 \1", text)
    text = re.sub(r"(?<!beats )\ban? (minute|hour)", r"1 \1", text)
    text = re.sub(r"\b(\d+)[ -](minutes?) and a half", r"\1.5 \2", text)
    return re.sub(r"\b(\d+)[ -]and[ -]a[ -]half\b", r"\1.5", text)


def stated_tempo(text: str) -> float | None:
    """The middle, if a range is given. `text` is as `with_digits` gives it, here and below."""
    match = _TEMPO.search(text)
    if not match:
        return None
    values = [float(group) for group in match.groups() if group]
    return sum(values) / len(values)


def stated_seconds(text: str) -> float | None:
    """The length of the whole song: not of one section, nor the time of an event in it."""
    text = re.sub(r"\b(?:at|after|first|last) \d[\d:.]*", "", _TEMPO.sub(";", text))
    if clock := re.search(r"(?<![\d:])(\d{1,2}):([0-5]\d)(?![\d:]| ?[ap]m)", text):
        return 60.0 * int(clock[1]) + int(clock[2])
    if both := re.search(
        rf"{_NUMBER}[ -]?(?:m|{_MINUTES})(?:,| and)?[ -]?(\d\d?)[ -]?(?:s\b|sec)", text
    ):
        return 60 * float(both[1]) + float(both[2])
    for unit, seconds in ((rf"{_MINUTES}(?! ?key)", 60), (_SECONDS, 1), (r"hours?\b", 3600)):
        if match := re.search(rf"{_NUMBER}[ -]?{unit}{_OF_A_PART}", text):
            return seconds * float(match[1])
    for match in re.finditer(
        rf"(the |early |late |['’])?{_NUMBER}( ?)s\b( long| clip|[,.]|$)?", text
    ):
        is_decade = re.fullmatch(r"(19|20)\d0|[5-9]0|00", match[2]) and not match[3]
        if match[2] in _DRUM_MACHINES and not match[3]:
            continue
        if not match[1] and (
            not is_decade or (len(match[2]) == 2 and match[4] in (" long", " clip"))
        ):
            return float(match[2])
    return None


def stated_bars(text: str) -> int | None:
    match = re.search(rf"\b(\d{{1,5}})[ -](?:bars?|measures?)\b{_OF_A_PART}", text)
    return int(match[1]) if match else None


def stated_meter(text: str) -> str | None:
    if match := re.search(r"(?<![\d/])([2-9]|1[0-6]) ?/ ?(2|4|8|16)(?![\d/])", text):
        return f"{match[1]}/{match[2]}"
    return next((meter for words, meter in _METER_WORDS.items() if re.search(words, text)), None)
