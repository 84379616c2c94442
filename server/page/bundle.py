"""The page's modules as one script, since an MCP App can load no files.

It knows named imports, and `export` before a declaration. The page uses no other forms.
"""

import posixpath
import re
from graphlib import TopologicalSorter
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(.+)";$', re.M)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.M)


def bundled(folder: Path, entry: str) -> str:
    """Each module keeps a scope of its own, and runs after those that it imports."""
    scopes, order, waiting = dict[str, str](), TopologicalSorter[str](), [entry]
    while waiting:
        if (name := waiting.pop()) not in scopes:
            scopes[name], imported = _scoped(name, (folder / name).read_text(encoding="utf-8"))
            order.add(name, *imported)
            waiting += imported
    return '"use strict"; const modules = {};\n' + "".join(scopes[n] for n in order.static_order())


def _scoped(name: str, source: str) -> tuple[str, list[str]]:
    imported = list[str]()

    def taken(statement: re.Match[str]) -> str:
        imported.append(posixpath.normpath(f"{name}/../{statement[2]}"))
        return f'const {statement[1]} = modules["{imported[-1]}"];'

    exports = ", ".join(declared for _, declared in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\1", _IMPORT.sub(taken, source))
    return f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();\n', imported
