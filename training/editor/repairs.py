"""Repair turns: a reading, the condition that the validator says it breaks, and the right script.

Half of the readings were right and the request is impossible. The model must then hold to its
answer, for the alternative is to invent an edit that nobody asked for.
"""

import random
import re

from ...grammar.checks.grounding import check_grounding
from ...grammar.conversation import Memory
from ...grammar.errors import Violation
from ...grammar.language import parse
from ...grammar.readers import Repair
from ...grammar.readers.t5 import model_input
from ...grammar.resolver import resolve
from ...program import SECTION_TYPES, Bar, Program
from .examples import draw_request
from .templates import Phrase

_MAX_WORDS = 14
_CHANGEABLE = re.compile(rf"\b({'|'.join(SECTION_TYPES)}|\d+|[A-G]\S*|before|after)\b")
_BAR = Bar(beats=4, tempo=110, harmony="C", groove="backbeat", energy=5, density=5, variation=2)
_FORMS = (
    "intro verse prechorus chorus verse prechorus chorus bridge solo chorus outro",
    "intro verse chorus break verse chorus break chorus outro",
    "verse verse bridge verse solo bridge verse outro",
)


def draw_repair(rng: random.Random) -> Phrase:
    misread = rng.random() < 0.55
    while True:
        words, script = draw_request(rng)
        if len(words.split()) > _MAX_WORDS:
            continue
        program = _song(rng.choice(_FORMS))
        attempt = _misread(script, rng) if misread else script
        condition = _broken_condition(program, attempt, words)
        if condition and not (misread and _broken_condition(program, script, words)):
            return Phrase(model_input(words, Repair(attempt, condition)), script)


def _song(form: str) -> Program:
    kinds = form.split()
    motifs = {kind: chr(ord("A") + index) for index, kind in enumerate(dict.fromkeys(kinds))}
    sections = [{"type": kind, "bars": 8, "motif": motifs[kind]} for kind in kinds]
    fields = {"meter": "4/4", "key": "C", "sections": sections, "bars": [_BAR] * 8 * len(kinds)}
    return Program.model_validate(fields)


def _misread(script: str, rng: random.Random) -> str:
    changeable = list(_CHANGEABLE.finditer(script))
    if not changeable:
        return script
    found = rng.choice(changeable)
    if found[0].isdigit():
        wrong = str(rng.randint(1, 2 * int(found[0]) + 4))
    elif found[0] in ("before", "after"):
        wrong = "before" if found[0] == "after" else "after"
    else:
        wrong = rng.choice(SECTION_TYPES if found[0].islower() else "ABCDEFG")
    return script[: found.start()] + wrong + script[found.end() :]


def _broken_condition(program: Program, script: str, words: str) -> str:
    try:
        clauses = parse(script)
        check_grounding(clauses, words)
        resolve(program, clauses, Memory())
    except Violation as violation:
        return violation.condition
    return ""
