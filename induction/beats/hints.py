"""The tempo and meter hints that a user can give the beat tracker."""

from dataclasses import dataclass
from typing import Self

from pydantic import TypeAdapter, ValidationError

from ...errors import Refusal
from ...program import MAX_TEMPO, MIN_TEMPO, Meter, explain

_FASTEST_DOTTED_BEAT = 150  # a faster tempo in 6/8 must be counting eighths


@dataclass(frozen=True)
class Hints:
    tempo: float | None = None
    meter: str | None = None

    @classmethod
    def checked(cls, tempo: float | None, meter: str | None) -> Self:
        if tempo is not None and not MIN_TEMPO <= tempo <= MAX_TEMPO:
            raise Refusal(
                f"The tempo hint must be {MIN_TEMPO} to {MAX_TEMPO} beats a minute, not {tempo:g}."
            )
        try:
            return cls(tempo, None if meter is None else TypeAdapter(Meter).validate_python(meter))
        except ValidationError as error:
            raise Refusal(f"The meter hint is wrong: {explain(error)}.") from None

    @property
    def is_compound(self) -> bool:
        """Whether each beat is three of the meter's notes. Unlike a program's, this counts 15/8."""
        if self.meter is None or (self.tempo or 0) > _FASTEST_DOTTED_BEAT:
            return False
        count, unit = map(int, self.meter.split("/"))
        return unit >= 8 and count > 3 and count % 3 == 0

    @property
    def beats_per_bar(self) -> int | None:
        """Beats are the ones that a foot taps, so 6/8 has two."""
        if self.meter is None:
            return None
        return int(self.meter.split("/")[0]) // (3 if self.is_compound else 1)
