"""Arguments as models and clients really send them, read as what they can only mean.

A schema advertises one type for each argument. Lists and objects still come as JSON inside a
string, numbers with their unit, and choices in any case.
"""

import re
from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator
from pydantic_core import from_json

from ...program.model import squeezed

_DECIBELS, _BEATS, _SEMITONES = {"db": 1}, {"beat": 1}, {"semitone": 1, "st": 1}
_UNITS: dict[str, dict[str, int]] = {
    "tempo": {"bpm": 1},
    "semitones": _SEMITONES,
    "transpose": _SEMITONES,
    "db": _DECIBELS,
    "duck_db": _DECIBELS,
    "lufs": {"lufs": 1, "lkfs": 1},
    "sample_rate": {"hz": 1, "khz": 1000, "k": 1000},
    "bit_depth": {"bit": 1},
    "bars": {"bar": 1},
    "beats": _BEATS,
    "pickup": _BEATS,
    "overhang": _BEATS,
}
"""For each quantity, the units that it may be written in, and how many of its own each makes."""
_MEASURE = re.compile(r"([+-]?)([0-9]{1,9}(?:\.[0-9]+)?)[ -]?([a-z]+)")


class LenientModel(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: Any, info: ValidationInfo) -> Any:
        name = info.field_name or ""
        members = list(_members(cls.model_fields[name].annotation))
        takes_list = list in members or tuple in members
        if takes_list or dict in members:
            # Elsewhere double quotes hold sung words.
            value = from_json_text(value, '["' if name == "value" else "[{")
        items = value if isinstance(value, list | tuple) else [value]
        # To Python, and so to pydantic, true is the number 1.
        if bool not in members and any(isinstance(item, bool) for item in items):
            raise ValueError("it cannot be true or false")
        if takes_list and str not in members and isinstance(value, str | dict):
            return [value]
        if not isinstance(value, str) or str in members:
            return value
        choices = {squeezed(member): member for member in members if isinstance(member, str)}
        return choices.get(squeezed(value), without_unit(value, name))


def from_json_text(value: Any, openers: str = "{") -> Any:
    """What `value` spells in JSON, if it is text that begins with one of `openers`."""
    if not (isinstance(value, str) and value.lstrip().startswith(tuple(openers))):
        return value
    try:
        return from_json(value)
    except ValueError as error:
        raise ValueError(f"it is not valid JSON ({error})") from None


def without_unit(text: str, quantity: str) -> str:
    """`text` as a bare number with its sign, if it has a unit that fits: "+8 bpm" gives "+8"."""
    text = text.replace("−", "-")
    if not (found := _MEASURE.fullmatch(text.strip().lower())):
        return text
    sign, number, unit = found.groups()
    units = _UNITS.get(quantity, {})
    size = units.get(unit) or units.get(unit.removesuffix("s"))
    return f"{sign}{float(number) * size:.12g}" if size else text


def _members(annotation: Any) -> Iterator[Any]:
    """The classes that an annotation allows, and the values that it lists."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _members(arguments[0])
    elif origin in (Union, UnionType):
        for member in arguments:
            yield from _members(member)
    elif origin is Literal:
        yield from arguments
    else:
        yield origin or annotation
