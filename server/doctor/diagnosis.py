"""Running the checks in other processes, so that even a library that crashes gets a diagnosis."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from typing import Literal, NamedTuple

from ...errors import Refusal
from .checks import CHECKS, REINSTALL, Check, Lacking

_PATIENCE_S = 120


class Finding(NamedTuple):
    name: str
    state: Literal["ok", "optional", "missing"]
    """"optional" is missing too, but MusicWeaver does its main jobs without it."""
    detail: str
    remedy: str | None = None


def examine() -> list[Finding]:
    """The checks that wait for torch to load have a process to themselves."""
    groups = [[n for n, check in CHECKS.items() if check.slow == slow] for slow in (False, True)]
    with ThreadPoolExecutor() as threads:
        found = {f.name: f for findings in threads.map(_findings, groups) for f in findings}
    return [found[name] for name in CHECKS]


def report(names: list[str]) -> None:
    """The other process: one line of JSON as each check ends."""
    for name in names:
        with redirect_stdout(sys.stderr):
            finding = _finding(name, CHECKS[name])
        sys.stdout.write(f"{json.dumps(finding)}\n")
        sys.stdout.flush()


def _findings(names: list[str]) -> list[Finding]:
    if not names:
        return []
    # -P keeps the working folder's files from standing in for packages.
    script = f"import sys, {__name__} as doctor; doctor.report(sys.argv[1:])"
    command = [sys.executable, "-P", "-c", script, *names]
    environment = {**os.environ, "HF_HUB_OFFLINE": "1"}
    try:
        ended = subprocess.run(command, env=environment, capture_output=True, timeout=_PATIENCE_S)
        output, fate = ended.stdout, f"It crashed Python (status {ended.returncode})."
    except subprocess.TimeoutExpired as late:
        output, fate = late.stdout or b"", f"It did not end in {_PATIENCE_S} s."
    findings = [Finding(*json.loads(line)) for line in output.splitlines() if line[:2] == b'["']
    if rest := names[len(findings) :]:
        findings += [_failure(rest[0], fate, REINSTALL), *_findings(rest[1:])]
    return findings


def _finding(name: str, check: Check) -> Finding:
    try:
        return Finding(name, "ok", check.run())
    except Lacking as lack:
        return _failure(name, *lack.args)
    except Refusal as refusal:  # It names its own remedy.
        return _failure(name, str(refusal), None)
    except Exception as error:
        detail = " ".join(f"{type(error).__name__}: {error}".split())
        return _failure(name, f"{detail:.300}", REINSTALL)


def _failure(name: str, detail: str, remedy: str | None) -> Finding:
    return Finding(name, "missing" if CHECKS[name].needed else "optional", detail, remedy)
