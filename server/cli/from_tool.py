"""A command made from a tool's own schema, so that the two interfaces cannot drift apart."""

import json
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic_core import from_json

from ... import Workspace
from ...errors import Refusal
from ...tools.core.paths import pasted_path
from ...tools.core.registry import Tool
from ...tools.dispatch import TOOLS
from .display import progress_bar, refusing, show

_PYTHON_TYPES = {"integer": int, "boolean": bool}  # Other numbers go as text, which may be "1:30".
_SHORT_FLAGS = {"path": ("-o",)}
JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def command_for(tool_name: str) -> Callable[..., None]:
    tool = TOOLS[tool_name]
    properties = {n: s for n, s in tool.input_schema["properties"].items() if n != "picture"}

    def command(as_json: bool, **given: Any) -> None:
        with refusing(as_json=as_json), Workspace() as workspace, progress_bar() as progress:
            arguments = {name: _parsed(value, properties[name]) for name, value in given.items()}
            result = tool.call(workspace, arguments, progress)
        show(result, as_json=as_json)

    parameters = [_parameter(tool, name, schema) for name, schema in properties.items()]
    parameters.append(
        Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=JsonFlag)
    )
    command.__signature__ = Signature(parameters)  # pyright: ignore[reportFunctionMemberAccess]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = tool.description.replace("\n", "\n\n")
    return command


def _parameter(tool: Tool, name: str, schema: dict[str, Any]) -> Parameter:
    """A function's positional parameters are arguments, and its keyword-only ones are options."""
    own = signature(tool.function).parameters[name]
    kind = _PYTHON_TYPES.get(schema["type"], str)
    text = schema.get("description", "")
    if "enum" in schema:
        text += f" One of: {', '.join(schema['enum'])}."
    if _is_word_list(schema):
        kind = list[str]
    elif schema["type"] in ("array", "object"):
        text += " JSON, or a file that holds it."
    if own.kind is Parameter.KEYWORD_ONLY:
        flags = (f"--{name.replace('_', '-')}", *_SHORT_FLAGS.get(name, ()))
        metavar = "NUMBER" if schema["type"] == "number" else None
        info = typer.Option(*flags, help=text.strip(), metavar=metavar)
    else:
        info = typer.Argument(help=text.strip())
    annotation = Annotated[kind | None if own.default is None else kind, info]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=own.default, annotation=annotation)


def _is_word_list(schema: dict[str, Any]) -> bool:
    """The shell gives each item as an argument of its own."""
    return schema["type"] == "array" and schema["items"]["type"] == "string"


def _parsed(value: Any, schema: dict[str, Any]) -> Any:
    """The tool itself reads JSON that is inside a string."""
    if isinstance(value, list):
        return value[0] if len(value) == 1 else value or None
    if value is None or schema["type"] not in ("array", "object"):
        return value
    return value if value.lstrip().startswith(("[", "{")) else _json_in(Path(pasted_path(value)))


def _json_in(path: Path) -> Any:
    try:
        data = path.read_bytes()
        return from_json(data.decode(json.detect_encoding(data)))
    except OSError as error:
        raise Refusal(f"Cannot read {path!s:.200}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path!s:.200} is not Unicode text. Save it as UTF-8.") from None
    except ValueError as error:
        raise Refusal(f"{path!s:.200} is not valid JSON: {error}.") from None
