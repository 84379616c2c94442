"""Turning a typed function into a tool that every interface can list, check and call."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar

from pydantic import BaseModel, ValidationError, create_model

from ...errors import Refusal
from ...program import Program, explain
from ...progress import Progress, silent
from ...threads import one_blas_thread
from .leniency import LenientModel
from .result import Result
from .schemas import flat_schema
from .workspace import Workspace

_SUPPLIED_BY_THE_INTERFACE = ("workspace", "progress", "context")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")  # as in a file name of another encoding


@dataclass(frozen=True)
class Tool:
    function: Callable[..., Any]
    read_only: bool = False
    destructive: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        paragraphs = (inspect.getdoc(self.function) or "").split("\n\n")
        return "\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    @cached_property
    def slow(self) -> bool:
        """Whether it reports progress, and so may become a job."""
        return "progress" in inspect.signature(self.function).parameters

    @cached_property
    def arguments(self) -> type[BaseModel]:
        fields: dict[str, Any] = {
            name: (p.annotation, ... if p.default is p.empty else p.default)
            for name, p in inspect.signature(self.function, eval_str=True).parameters.items()
            if name not in _SUPPLIED_BY_THE_INTERFACE
        }
        return create_model(self.name, __base__=LenientModel, **fields)

    @cached_property
    def input_schema(self) -> dict[str, Any]:
        return flat_schema(self.arguments)

    def checked(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """`arguments` as the function takes them, or a refusal that lists the right ones."""
        fields = self.arguments.model_fields
        usage = ", ".join(name + "?" * (not f.is_required()) for name, f in fields.items())
        usage = f"{self.name} takes: {usage}."
        if unknown := [name for name in arguments if name not in fields]:
            raise Refusal(f"Unknown argument {unknown[0]!r:.60}. {usage}")
        # Clients send null for what they leave out.
        given = {name: _plain(value) for name, value in arguments.items() if value is not None}
        for name, value in given.items():
            if isinstance(value, str) and _NOT_UNICODE.search(value):
                raise Refusal(f"`{name}` is not valid Unicode. If it names a file, rename that.")
        try:
            return dict(self.arguments(**given))
        except ValidationError as error:
            raise Refusal(f"Bad argument {explain(error)}. {usage}") from None

    def call(
        self, workspace: Workspace, arguments: Mapping[str, Any], progress: Progress = silent
    ) -> Result:
        extra = {"progress": progress} if self.slow else {}
        with one_blas_thread():
            return self.function(workspace, **self.checked(arguments), **extra)


def _plain(value: Any) -> Any:
    """What Python callers hold, as it would come over the wire."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.model_dump() if isinstance(value, Program) else value


_declared: dict[Callable[..., Result], Tool] = {}

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


def tool(
    *, read_only: bool = False, destructive: bool = False
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Declare a function whose first parameter is a `Workspace`. Its docstring is for agents."""

    def declare(function: Callable[P, R]) -> Callable[P, R]:
        entry = Tool(function, read_only, destructive)
        signature = inspect.signature(function)

        @wraps(function)
        def checking(*args: P.args, **kwargs: P.kwargs) -> R:
            given = signature.bind(*args, **kwargs).arguments
            workspace, progress = given.pop("workspace"), given.pop("progress", silent)
            return entry.call(workspace, given, progress)  # pyright: ignore[reportReturnType]

        _declared[checking] = entry
        return checking

    return declare


def tool_of(function: Callable[..., Result]) -> Tool:
    return _declared[function]
