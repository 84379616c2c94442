"""Arguments in the forms in which models and clients send them."""

import json

import pytest

import musicweaver as mw
from musicweaver.tools import dispatch
from musicweaver.tools.dispatch import TOOLS
from support.songs import program_of

CUT = {"op": "delete_section", "section": 4}
SPAN = {"first_bar": 5, "last_bar": 8}
CHORDS = {**SPAN, "field": "harmony", "value": ["C", "G"]}


def tried(workspace, song, tool, arguments):
    return TOOLS[tool].call(workspace, {"song": song, **arguments, "dry_run": True}).operations


def test_every_form_makes_the_edit_that_the_plain_one_does(workspace, song):
    forms = [
        ("apply_edits", {"operations": [CUT]}, "operations", json.dumps([CUT])),
        ("apply_edits", {"operations": [CUT]}, "operations", [json.dumps(CUT)]),
        ("apply_edits", {"operations": [CUT]}, "operations", json.dumps(CUT)),
        ("set_attribute", CHORDS, "value", '["C", "G"]'),
        ("set_attribute", {**CHORDS, "value": "Am"}, "value", '"Am"'),
        ("set_attribute", CHORDS, "first_bar", "5"),
        ("relabel_bars", CHORDS, "value", ' ["C","G"]'),
        ("set_attribute", {**SPAN, "field": "energy", "value": 8}, "value", "8"),
        ("set_attribute", {**SPAN, "field": "energy", "value": [2, 8]}, "value", "[2, 8]"),
        ("set_attribute", {**SPAN, "field": "tempo", "value": 100}, "value", "100 bpm"),
        ("set_attribute", {**SPAN, "field": "tempo", "value": "+8"}, "value", "+8BPM"),
        ("transpose", {**SPAN, "semitones": -2}, "semitones", "−2 semitones"),
        ("insert_section", {"before": 2, "type": "solo", "bars": 2}, "bars", "2 bars"),
        ("arrange", {"parts": ["intro", "outro"]}, "parts", '["intro", "outro?"]'),
        ("arrange", {"parts": ["chorus 1"]}, "parts", "chorus 1"),
        ("arrange", {"parts": ["0:09 to 0:17"]}, "parts", ["0:09?-0:17"]),
        ("fit_duration", {"seconds": 30, "keep": "verse 2"}, "keep", '["verse 2"]'),
        ("set_level", {"start": "intro", "db": -6}, "db", "-6 dB"),
        ("set_level", {"start": "intro", "db": -6, "ramp": 0.25}, "ramp", "250 ms"),
        ("set_level", {"start": "intro", "mute": True}, "mute", "true"),
        ("insert_pause", {"at": "verse 2", "beats": 2}, "beats", "2 beats"),
        ("fade", {"direction": "out"}, "direction", "Out"),
    ] + [
        ("delete_section", {"section": 4}, "section", name)
        for name in ("4", "2nd verse", "The 2nd Verse", "verse 2?", "verse two", "verse 2 [B]")
    ]
    for tool, plain, name, form in forms:
        wanted, sent = tried(workspace, song, tool, plain), {**plain, name: form}
        assert tried(workspace, song, tool, sent) == wanted, form
        if tool != "apply_edits":
            steps = {"operations": [{"op": tool, **sent}]}
            assert tried(workspace, song, "apply_edits", steps) == wanted, form


@pytest.mark.parametrize(
    ("tool", "name", "sent", "meant"),
    [
        ("reopen_song", "tempo", "120 bpm", 120),
        ("render_song", "lufs", "-14 LUFS", -14),
        ("render_song", "sample_rate", "44.1 kHz", 44_100),
        ("render_song", "bit_depth", "24-bit", 24),
        ("preview_song", "seconds", "8s", 8),
    ],
)
def test_a_number_may_carry_its_unit(tool, name, sent, meant):
    assert TOOLS[tool].checked({"song": "a", name: sent})[name] == meant


def test_a_program_may_come_as_text_and_a_name_as_a_number(workspace):
    mw.create_song(workspace, program=program_of().model_dump_json(), name=1999)
    assert mw.describe_song(workspace, 1999, full=True).program == program_of()


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_true_is_no_number_and_no_place(tool):
    for name, schema in tool.input_schema["properties"].items():
        for value in [True, [False]] * (schema["type"] != "boolean"):
            with pytest.raises(ValueError, match=f"{name}\n.*cannot be true or false"):
                tool.arguments(**{name: value})


def test_what_could_mean_something_else_is_refused(workspace, song):
    refused = [
        ("apply_edits", {"operations": [{**CUT, "section": True}]}, "section: it cannot be true"),
        ("apply_edits", {"operations": '[{"op": '}, "operations: it is not valid JSON"),
        ("apply_edits", {"operations": "[" * 100_000}, "not valid JSON"),
        ("fit_duration", {"seconds": "8 bars"}, "seconds.*not '8 bars'"),
        ("set_attribute", {**SPAN, "field": "energy", "value": "3 bpm"}, "energy cannot be"),
        ("delete_section", {"section": "3rd verse"}, "no section '3rd verse'"),
        ("delete_section", {"section": "0th verse"}, "no section '0th verse'"),
    ]
    for tool, arguments, cause in refused:
        with pytest.raises(mw.Refusal, match=cause):
            tried(workspace, song, tool, arguments)


def test_a_step_takes_the_bounds_of_its_own_edit(workspace, song):
    early = {"at": "verse 2", "seconds": 1, "pickup": -1}
    step = {"operations": [{"op": "insert_pause", **early}]}
    assert tried(workspace, song, "apply_edits", step) == tried(
        workspace, song, "insert_pause", early
    )


def test_the_quotes_of_json_are_not_sung_words(workspace, song, monkeypatch):
    monkeypatch.delattr(dispatch, "learn_words")
    edit = dispatch.dispatch(workspace, "arrange", {"song": song, "parts": '["chorus 1"]'})
    assert edit.revision == 2
