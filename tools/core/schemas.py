"""JSON schemas that every client can read: no `$ref`, `$defs`, `oneOf` or `anyOf`."""

from typing import Any

from pydantic import BaseModel


def flat_schema(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema()
    return _flat(schema, schema.get("$defs", {}))


def _flat(schema: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    flat = {k: v for k, v in schema.items() if k not in ("$defs", "title") and v is not None}
    if "$ref" in flat:
        target = definitions[flat.pop("$ref").rpartition("/")[2]]
        return _flat({**target, **flat}, definitions)
    if "anyOf" in flat:
        # An optional argument is left out rather than null, and a choice is a list of types.
        options = [_flat(o, definitions) for o in flat.pop("anyOf") if o.get("type") != "null"]
        types = list(dict.fromkeys(option["type"] for option in options))
        types = [kind for kind in types if kind != "integer" or "number" not in types]
        merged = {key: value for option in options for key, value in option.items()}
        return {**merged, "type": types[0] if len(types) == 1 else types, **flat}
    if "properties" in flat:
        flat["properties"] = {n: _flat(s, definitions) for n, s in flat["properties"].items()}
    if "items" in flat:
        flat["items"] = _flat(flat["items"], definitions)
    return flat
