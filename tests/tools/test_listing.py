"""The list of tools, which a model reads whole before its first call, holds to a few rules."""

import json
import re

import pytest
from jsonschema import Draft202012Validator

from musicweaver.server.mcp_server import INSTRUCTIONS
from musicweaver.server.prompts import PROMPTS
from musicweaver.tools.catalog import entries
from musicweaver.tools.dispatch import TOOLS

TYPES = ("string", "integer", "number", "boolean", "array", "object")
KEYWORDS = {
    *("type", "description", "default", "enum", "minimum", "maximum", "maxLength"),
    *("items", "minItems", "maxItems", "properties", "required", "additionalProperties"),
}
each_tool = pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)


def schemas_in(schema):
    yield schema
    for inner in (*schema.get("properties", {}).values(), *filter(None, [schema.get("items")])):
        yield from schemas_in(inner)


@each_tool
def test_each_argument_has_one_type_and_only_keywords_that_every_client_knows(tool):
    Draft202012Validator.check_schema(tool.input_schema)
    for schema in schemas_in(tool.input_schema):
        assert schema["type"] in TYPES
        assert set(schema) <= KEYWORDS
        assert ("items" in schema) == (schema["type"] == "array")
        assert "enum" not in schema or schema["type"] == "string"
        if "default" in schema:
            Draft202012Validator(schema).validate(schema["default"])


@each_tool
def test_descriptions_are_short_sentences(tool):
    assert len(tool.description) <= 1024  # the most that OpenAI's API has taken
    assert len(tool.description.partition("\n")[0]) <= 100
    for name, schema in tool.input_schema["properties"].items():
        assert len(schema.get("description", "")) in range(1, 201), name
        assert schema["description"].endswith("."), name


def test_the_list_is_short():
    listed = [(tool.name, tool.description, tool.input_schema) for tool in TOOLS.values()]
    assert len(listed) <= 40  # Cursor sends a model no more.
    assert len(json.dumps(listed, separators=(",", ":"))) <= 36_000
    assert len(INSTRUCTIONS) <= 1500


def test_every_name_that_a_model_is_told_exists():
    schemas = [schema for tool in TOOLS.values() for schema in schemas_in(tool.input_schema)]
    known = {*TOOLS, *entries("op")}.union(
        *((*schema.get("properties", ()), *schema.get("enum", ())) for schema in schemas)
    )
    texts = [INSTRUCTIONS, *(prompt.text for prompt in PROMPTS.values())]
    texts += [tool.description for tool in TOOLS.values()]
    texts += [schema.get("description", "") for schema in schemas]
    named = set(re.findall(r"\b[a-z]+_[a-z_]+\b|(?<=`)[a-z]+(?=`)", " ".join(texts)))
    assert named - known == {"four_on_floor"}


def test_the_instructions_lead_to_the_tools_for_the_main_jobs():
    main = set(list(TOOLS)[: list(TOOLS).index("undo") + 1])
    assert main - set(re.findall(r"\w+", INSTRUCTIONS)) == set()
