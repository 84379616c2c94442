import pytest

from musicweaver import compile_instruction, describe_song, open_recording
from musicweaver.errors import Refusal
from musicweaver.grammar import Reading
from musicweaver.tools import instructions
from musicweaver.tools.dispatch import TOOLS
from support.readers import Literal, Scripted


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
        "keep 0:09 through 0:41 then level down 6 in 0:20 through 0:25 then fade out over 0:03",
        "pause 0:02 to before chorus last then trim both",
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


def test_a_question_can_be_answered_in_several_turns(workspace, song):
    turns = "insert solo bars 4\n\nchoose after chorus"
    compiled = compile_instruction(workspace, song, "choose one 1", answers=turns)
    assert [section.type for section in compiled.program.sections][2:4] == ["chorus", "solo"]


def test_an_offer_has_operations_and_yes_accepts_it(workspace, song, monkeypatch):
    reader = Scripted(Reading("delete intro", 0.1, doubtful=True))
    monkeypatch.setattr(instructions, "load_reader", lambda **_: reader)
    offer = compile_instruction(workspace, song, "yeet the intro")
    assert (offer.status, offer.program) == ("question", None) and "apply_edits" in offer.text
    accepted = compile_instruction(workspace, song, "yes please", answers="yeet the intro")
    assert (accepted.status, accepted.operations) == ("ok", offer.operations)


def test_this_section_is_the_selection(workspace, song):
    selected = compile_instruction(workspace, song, "delete this section", selection="verse 2")
    assert selected.operations == compile_instruction(workspace, song, "delete verse 2").operations


def test_another_song_is_named_by_its_name(workspace, song, recording_path):
    open_recording(workspace, recording_path, name="Blue Train")
    compiled = compile_instruction(workspace, song, "borrow blue train in chorus to at end")
    assert len(compiled.program.bars) == 28 and "from blue-train" in compiled.diff
