"""`musicweaver doctor`. It uses only the standard library, since the rest may be what is wrong."""

import argparse
import json

from ..doctor import examine

_MARKS = {"ok": "ok", "optional": "note", "missing": "FAIL"}


def doctor(words: list[str]) -> int:
    """Gives the exit status."""
    parser = argparse.ArgumentParser(
        "musicweaver doctor",
        description="Say what is missing and how to get it. It uses no network. "
        "The exit status is 1 if something that is needed is missing.",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    as_json = parser.parse_args(words).json

    findings = examine()
    healthy = all(finding.state != "missing" for finding in findings)
    if as_json:
        print(json.dumps({"ok": healthy, "checks": [finding._asdict() for finding in findings]}))
        return int(not healthy)
    width = max(len(finding.name) for finding in findings)
    for name, state, detail, remedy in findings:
        print(f"{_MARKS[state]:5}{name:{width}}  {detail}")
        if remedy:
            print(f"{'':{5 + width}}  {remedy}")
    print("Everything that is needed is there." if healthy else "Mend what is marked FAIL.")
    return int(not healthy)
