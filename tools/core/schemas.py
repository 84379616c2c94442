"""JSON schemas that every client can read: one type for each argument, and nothing by reference.

Gemini and Cursor reject a whole server over a list of types, an `anyOf` or an exclusive bound.
"""

from typing import Any

from pydantic import BaseModel

_RENAMED = {"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"}


def flat_schema(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema()
    return _flat(schema, schema.get("$defs", {}))


def _flat(schema: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    flat = {
        _RENAMED.get(key, key): value
        for key, value in schema.items()
        if key not in ("$defs", "title") and value is not None
    }
    if "$ref" in flat:
        target = definitions[flat.pop("$ref").rpartition("/")[2]]
        return _flat({**target, **flat}, definitions)
    if "anyOf" in flat:
        # An optional argument is left out rather than null.
        options = [_flat(o, definitions) for o in flat.pop("anyOf") if o.get("type") != "null"]
        return {**_advertised(options), **flat}
    if "properties" in flat:
        flat["properties"] = {n: _flat(s, definitions) for n, s in flat["properties"].items()}
    if "items" in flat:
        flat["items"] = _flat(flat["items"], definitions)
    return flat


def _advertised(options: list[dict[str, Any]]) -> dict[str, Any]:
    """Of a choice of types: a list if that comes first, or else text, which can spell any other."""
    by_type = {option["type"]: option for option in options}
    if options[0]["type"] == "array":
        return options[0]
    return by_type.get("string") or by_type.get("number") or options[0]
