import pytest

from musicweaver import compile_instruction, describe_song
from musicweaver.errors import Refusal
from musicweaver.tools import instructions
from musicweaver.tools.dispatch import TOOLS
from support.readers import Literal


@pytest.fixture(autouse=True)
def _requests_are_scripts(monkeypatch):
    monkeypatch.setattr(instructions, "load_reader", lambda **_: Literal())


@pytest.mark.parametrize(
    "script",
    [
        "delete verse 2 then energy up in chorus last",
        "move verse 2 to at start then transpose down 2 in it then retag chorus all like new",
        "delete bar 6 through bar 7 then chords Am F in intro",
        "delete intro then fit 0:30",
    ],
)
def test_the_operations_go_straight_into_apply_edits(workspace, song, script):
    compiled = compile_instruction(workspace, song, script)
    assert describe_song(workspace, song).revision == compiled.revision

    operations = compiled.model_dump(mode="json", exclude_none=True)["operations"]
    applied = TOOLS["apply_edits"].call(workspace, {"song": song, "operations": operations})
    assert applied.diff == compiled.diff
    assert describe_song(workspace, song, full=True).program == compiled.program


def test_a_length_is_met_by_the_fitter(workspace, song):
    program = compile_instruction(workspace, song, "fit 0:30").program
    length_s = program.lead_in_s + sum(bar.duration_s for bar in program.bars) + program.tail_s
    assert length_s == pytest.approx(30, abs=0.05)


def test_a_question_has_choices_and_no_operations(workspace, song):
    compiled = compile_instruction(workspace, song, "delete chorus")
    assert (compiled.status, compiled.operations) == ("question", None)
    assert "chorus 1" in compiled.text and "chorus 2" in compiled.text


def test_an_empty_request_is_refused(workspace, song):
    with pytest.raises(Refusal, match="empty"):
        compile_instruction(workspace, song, " ")
