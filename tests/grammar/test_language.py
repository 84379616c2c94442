import random
import re

import jsonschema
import pytest

from musicweaver.grammar.errors import Violation
from musicweaver.grammar.language import (
    VERBS,
    parse,
    script_from_json,
    script_regex,
    script_schema,
    spell,
)
from musicweaver.grammar.readers.prompt import EXAMPLES
from musicweaver.grammar.text.normalize import normalize
from musicweaver.training.editor.examples import draw_request


@pytest.fixture(scope="module")
def generated():
    rng = random.Random(0)
    return [draw_request(rng) for _ in range(4000)]


def test_the_generator_writes_only_scripts_and_uses_every_verb(generated):
    regex = re.compile(script_regex())
    for words, script in generated:
        assert regex.fullmatch(script) and spell(parse(script)) == script
        assert not set("<[{|") & set(words) and words.count("(") == words.count(")")
    assert {clause.verb for _, script in generated for clause in parse(script)} == set(VERBS)


def test_the_schema_holds_the_same_scripts_as_the_regex(generated):
    validator = jsonschema.Draft202012Validator(script_schema())
    for _, script in [*generated[:100], *EXAMPLES]:
        clauses = [
            {"verb": c.verb} | {slot.name: c.slots.get(slot.name) for slot in VERBS[c.verb].slots}
            for c in parse(script)
        ]
        validator.validate({"clauses": clauses})
        assert script_from_json({"clauses": clauses}) == script
    assert not validator.is_valid({"clauses": [{"verb": "delete", "place": "the saxophone"}]})


@pytest.mark.parametrize("script", ["", "delete", "delete intro then", "erase intro", "fit 1:75"])
def test_what_is_not_a_script_is_a_violation(script):
    with pytest.raises(Violation):
        parse(script)


@pytest.mark.parametrize(
    ("said", "normal"),
    [
        ("CUT THE 2ND Pre-Chorus!", "cut the second prechorus"),
        ("bars twenty-one–thirty two", "bars 21 to 32"),
        ("a Sixteen-bar solo, the last one", "a 16 bar solo, the last one"),
        ("a hundred and twenty BPM", "120 bpm"),
        ("make it 45 seconds", "make it 0:45"),
        ("a minute and a half, or 2 min 5 s", "1:30, or 2:05"),
        ("two and a half minutes", "2:30"),
        ("2½ minutes, 2 1/2 min or two and half minutes", "2:30, 2:30 or 2:30"),
        ("a one and a half second fade, ¾ of a minute", "a 0:01.5 fade, 0:45"),
        ("verse 2 and half a minute in 3/4", "verse 2 and 0:30 in 3/4"),
        ("down ½ step", "down half step"),
        ("verse 2 second half", "verse 2 second half"),
        ("B flat minor, F♯m7-G/B", "Bbm F#m7 G/B"),
        ("in a minor key, on motif A", "in a minor key, on motif A"),
        ("A solo on am7, then a minor", "a solo on am7, then Am"),
        ("cut\0 the intro\ud800", "cut the intro"),
        (
            "delte the frist chrous, go into the brigde",
            "delete the first chorus, go into the bridge",
        ),
        ("I want I-V-vi-IV", "I want I V vi IV"),
        ("1. cut verse 2. 2. repeat the solo", "cut verse 2, repeat the solo"),
        ("cut 1.45-2.10", "cut 1:45 to 2:10"),
        ("a :30 of the first minute", "a 0:30 of the first 1:00"),
        ("hold for two 8-counts", "hold for 16 beats"),
        ("0.75x, or to 80%", "75 percent , or to 80 percent"),
        ("down 1.5 dB for 250 ms", "down 1.5 db for 0:00.25"),
        ("10-20 seconds of verse 2 to 30 seconds", "0:10 to 0:20 of verse 2 to 0:30"),
        ("V1 C V2 C C", "verse 1, chorus, verse 2, chorus, chorus"),
        ("the little ones, at one twenty beats per minute", "the little ones, at 120 bpm"),
        ("chorus x3, down a minor third", "chorus 3 times, down 3 semitones"),
        ("two point five seconds", "0:02.5"),
        ("play C B C", "play C B C"),
        ("- no intro\r\n- louder bridge\n", "no intro, louder bridge"),
    ],
)
def test_a_request_has_one_spelling(said, normal):
    assert normalize(said) == normal
