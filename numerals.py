"""Numbers that are spelled out in English, up to the two hundreds."""

import re
from collections.abc import Collection

_UNITS = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
]  # fmt: skip
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_VALUES = {word: n for n, word in enumerate(_UNITS)} | {w: 20 + 10 * n for n, w in enumerate(_TENS)}
_BELOW_100 = rf"(?:(?:{'|'.join(_TENS)})(?:[ -](?:{'|'.join(_UNITS[1:10])}))?|{'|'.join(_UNITS)})\b"
_NUMBER = re.compile(rf"\b(?:(a|one|two)[ -]hundred(?:(?: and)?[ -]({_BELOW_100}))?|{_BELOW_100})")


def in_digits(text: str, *, apart_from: Collection[str] = ()) -> str:
    """`text`, which is in lower case, with "a hundred and twenty" as "120"."""

    def digits(number: re.Match[str]) -> str:
        if number[0] in apart_from:
            return number[0]
        hundreds = _VALUES.get(number[1], 1) if number[1] else 0
        rest = (number[2] or "") if hundreds else number[0]
        return str(100 * hundreds + sum(_VALUES[word] for word in re.findall(r"\w+", rest)))

    return _NUMBER.sub(digits, text)


def in_words(text: str) -> str:
    """`text` with "21" as "twenty one". A longer number can be said in several ways, and stays."""

    def words(number: re.Match[str]) -> str:
        tens, units = divmod(int(number[0]), 10)
        if tens < 2:
            return _UNITS[int(number[0])]
        return f"{_TENS[tens - 2]} {_UNITS[units]}" if units else _TENS[tens - 2]

    return re.sub(r"(?<![0-9])[0-9]{1,2}(?![0-9])", words, text)
