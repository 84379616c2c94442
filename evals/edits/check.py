"""One measurement, held against its aim."""

from typing import NamedTuple

from .worst_cases import Case


class Check(NamedTuple):
    name: str
    value: float
    is_met: bool
    case: Case | None = None
    """What to draw, if this turns out to be among the worst of its kind."""
