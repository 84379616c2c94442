"""Case files: requests with their right readings, as `cases/README.md` defines them."""

import json
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import AliasChoices, BaseModel, Field, ValidationError, model_validator

from ...errors import Refusal
from ...program import BarField, Program, explain

BUNDLED_CASES = Path(__file__).parent / "cases" / "cases.jsonl"

Step = (
    tuple[Literal["delete"], int]
    | tuple[Literal["insert"], int, str, int | None, str | None]
    | tuple[Literal["replace"], int, str, str | None]
    | tuple[Literal["retag"], int, str | None]
    | tuple[Literal["set"], int, int, BarField, int | float | str | list[str] | dict[str, int]]
)
"""One operation of a reading. Its numbers count in the song before the edit."""
Call = dict[str, Any]
"""A tool's name, under "tool", and its arguments."""


class Case(BaseModel):
    song: str
    category: str = Field(validation_alias=AliasChoices("category", "kind"))
    text: str
    accept: list[list[Step] | list[Call]] = []
    """The right readings. With none and no `seconds`, the right answer is a question."""
    seconds: tuple[float, float] | None = None
    """The least and the most that the song may then last."""
    program: Program

    @property
    def is_answerable(self) -> bool:
        return bool(self.accept or self.seconds)

    @model_validator(mode="after")
    def _check_sections(self) -> Self:
        if not {"accept", "seconds"} & self.model_fields_set:
            raise ValueError("a case has `accept` or `seconds`")
        steps = (step for reading in self.accept for step in reading if isinstance(step, tuple))
        for step in (step for step in steps if step[0] != "set"):
            if not 1 <= step[1] <= len(self.program.sections) + (step[0] == "insert"):
                raise ValueError(f"the song has no section {step[1]}")
        return self


def read_cases(path: Path, programs_path: Path | None = None) -> list[Case]:
    """The songs are in `programs_path`; by default `programs.json`, beside the cases."""
    programs_path = programs_path or path.with_name("programs.json")
    lines = _text(path).splitlines()
    try:
        programs = {name: Program(**p) for name, p in json.loads(_text(programs_path)).items()}
    except (ValueError, TypeError, AttributeError) as error:
        raise Refusal(f"{programs_path} is not a JSON object of programs: {error}.") from None
    cases = []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                fields = json.loads(line)
                cases.append(Case(**fields, program=programs[fields["song"]]))
        except ValidationError as error:
            raise Refusal(f"{path}, line {number}: {explain(error)}.") from None
        except (ValueError, TypeError, KeyError):
            raise Refusal(
                f"{path}, line {number}: a case is a JSON object whose song is one of "
                f"{', '.join(programs)}."
            ) from None
    if not cases:
        raise Refusal(f"{path} holds no cases. Write one JSON object a line.")
    return cases


def _text(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None
