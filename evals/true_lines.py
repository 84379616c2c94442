"""A recording's true lines, from the `lyrics.csv` beside it."""

import csv
from pathlib import Path
from typing import NamedTuple

from ..errors import Refusal


class TrueLine(NamedTuple):
    start: float
    end: float
    text: str


def true_lines(path: Path) -> list[TrueLine]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        return [TrueLine(float(row["start"]), float(row["end"]), row["text"] or "") for row in rows]
    except (OSError, KeyError, TypeError, ValueError):
        raise Refusal(f"{path} must be UTF-8, with the columns start, end and text.") from None
