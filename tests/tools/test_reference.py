"""The tool reference is a snapshot of the schemas. `make reference` renews it."""

from pathlib import Path

from musicweaver.tools.dispatch import TOOLS

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "tools.md"
HEAD = """# Tools

Every tool, as an agent reads it. Most are also commands and Python functions,
which take a `Workspace` first. `?` marks an optional argument.
`make reference` writes this page.
"""


def rows(schema, prefix=""):
    for name, field in schema["properties"].items():
        kind = ", ".join(field["enum"]) if "enum" in field else field["type"]
        optional = "" if name in schema.get("required", ()) else "?"
        yield f"| `{prefix}{name}{optional}` | {kind} | {field.get('description', '')} |"
        if "properties" in field.get("items", {}):
            yield from rows(field["items"], f"{name}[].")


def reference():
    parts = [HEAD]
    for tool in TOOLS.values():
        hint = " (read-only)" if tool.read_only else " (destructive)" if tool.destructive else ""
        table = ["| argument | values | |", "| --- | --- | --- |", *rows(tool.input_schema)]
        description = tool.description.replace("\n", "\n\n")
        parts.append(f"## `{tool.name}`{hint}\n\n{description}\n\n" + "\n".join(table) + "\n")
    return "\n".join(parts)


def test_the_reference_matches_the_schemas():
    assert PAGE.read_text(encoding="utf-8") == reference()


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
