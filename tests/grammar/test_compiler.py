import pytest

from musicweaver.errors import Refusal
from musicweaver.grammar import MAX_REQUEST_CHARS, Memory, Reading, Repair, compile_request
from musicweaver.program import DeleteSection
from support.readers import Literal, Scripted
from support.songs import form_of, program_of

SONG = program_of()


def talk(*scripts):
    """The song and the last reply, after these turns."""
    program, memory = SONG, Memory()
    for script in scripts:
        result = compile_request(program, script, Literal(), memory=memory)
        program, memory = result.program or program, result.memory
    return program, result


def levels(program, field="energy"):
    return [getattr(program.bars[span[0] - 1], field) for span in program.spans]


def test_a_sound_reading_is_asked_for_once():
    reader = Scripted("delete verse 2")
    result = compile_request(SONG, "lose the second verse", reader)
    assert result.operations == (DeleteSection(section=4),)
    assert result.diff.startswith("- verse 2") and reader.repairs == [None]


def test_a_violation_goes_back_with_its_condition():
    reader = Scripted("delete verse 3", "delete verse 2")
    result = compile_request(SONG, "lose the second verse", reader)
    assert reader.repairs == [None, Repair("delete verse 3", "The song has no verse 3.")]
    assert result.operations == (DeleteSection(section=4),)


def test_a_second_failure_rejects_the_whole_sequence():
    reader = Scripted(
        "delete intro then delete bridge", "delete intro then delete solo", "delete intro"
    )
    result = compile_request(SONG, "cut the intro and the bridge", reader)
    assert (result.status, result.operations, len(reader.repairs)) == ("question", (), 2)
    assert result.message.startswith("The song has no bridge. Its sections are intro, verse 1")


def test_repair_can_be_turned_off():
    reader = Scripted("delete verse 3", "delete verse 2")
    assert compile_request(SONG, "cut verse 2", reader, repair=False).status == "question"


@pytest.mark.parametrize(
    ("request_text", "script"),
    [
        ("louder in bars 5 to 8", "energy up in bar 5 through bar 9"),
        ("louder at 0:20", "energy up in section at 0:25"),
        ("Am F in the intro", "chords Am G in intro"),
        ("intro energy to 15", "energy 10 in intro"),
        ("a 6-bar solo at the end", "insert solo bars 8 to at end"),
        ("slow it down to 90", "tempo down 90 in song"),
        ("cut the bridge", "delete outro"),
    ],
)
def test_a_model_may_not_make_up_what_the_request_does_not_say(request_text, script):
    result = compile_request(SONG, request_text, Scripted(script))
    assert result.status == "question" and "does not say" in result.message


@pytest.mark.parametrize(
    ("request_text", "script"),
    [
        ("full energy in bars 9-16", "energy 10 in bar 9 through bar 16"),
        ("up 4 semitones in bars 1-4", "transpose up 4 in bar 1 through bar 4"),
    ],
)
def test_the_end_of_a_range_is_not_taken_for_a_value(request_text, script):
    assert compile_request(SONG, request_text, Scripted(script)).status == "ok"


def test_a_reading_that_drops_a_clause_is_sent_back():
    reader = Scripted("delete intro", "delete intro then retag outro like new")
    result = compile_request(SONG, "no intro, and a new melody for the outro", reader)
    assert reader.repairs[1].condition == 'The reading leaves out "new melody".'
    assert len(result.operations) == 2


def test_a_reading_that_undoes_its_own_clause_is_not_acted_on():
    reader = Scripted("tempo down in chorus last then tempo 84 in song")
    assert "undoes" in compile_request(SONG, "last chorus slower, 84 bpm", reader).message


def test_a_doubtful_reading_is_offered_and_yes_accepts_it():
    reader = Scripted(Reading("delete intro", 0.2, doubtful=True))
    offer = compile_request(SONG, "yeet the intro", reader)
    assert (offer.status, offer.program) == ("question", None) and "- intro" in offer.message
    assert offer.operations == (DeleteSection(section=1),)
    accepted = compile_request(SONG, "Yes!", reader, memory=offer.memory)
    assert accepted.operations == (DeleteSection(section=1),)


@pytest.mark.parametrize("text", ["", " \n", "x" * (MAX_REQUEST_CHARS + 1)])
def test_an_empty_or_overlong_request_is_refused(text):
    with pytest.raises(Refusal, match=r"empty|the most is 500"):
        compile_request(SONG, text, Scripted("delete intro"))


@pytest.mark.parametrize("text", ["イントロを削除して", "удали вступление", "🎷🎷", "?!"])
def test_another_alphabet_never_reaches_the_model(text):
    reader = Scripted("delete intro")
    assert "English" in compile_request(SONG, text, reader).message and not reader.repairs


@pytest.mark.parametrize(
    ("turns", "form"),
    [
        (["delete verse", "choose one 2"], "intro verse chorus chorus outro"),
        (["delete verse", "choose one all"], "intro chorus chorus outro"),
        (["delete verse", "choose after intro"], "intro chorus verse chorus outro"),
        (
            ["insert solo", "choose after chorus", "choose one last"],
            "intro verse chorus verse chorus solo outro",
        ),
        (
            ["delete verse and chorus", "choose one 1", "choose one last"],
            "intro chorus verse outro",
        ),
        (["repeat outro", "again"], "intro verse chorus verse chorus outro outro outro"),
        (["energy up in verse 1", "delete that"], "intro chorus verse chorus outro"),
        (["delete intro", "delete it"], "verse chorus verse chorus outro"),
    ],
)
def test_a_conversation_gives_this_form(turns, form):
    assert " ".join(section.type for section in talk(*turns)[0].sections) == form


@pytest.mark.parametrize(
    ("turns", "energies"),
    [
        (["energy up in intro", "again"], [8, 6, 8, 6, 8, 4]),
        (["energy up in intro", "more"], [7, 6, 8, 6, 8, 4]),
        (["energy 1 in verse 2", "more"], [4, 6, 8, 0, 8, 4]),
        (["energy up in intro", "less", "more"], [6, 6, 8, 6, 8, 4]),
        (["energy up in intro", "again in outro"], [6, 6, 8, 6, 8, 6]),
        (["ask vague in outro", "energy down in it"], [4, 6, 8, 6, 8, 2]),
    ],
)
def test_a_conversation_gives_these_energies(turns, energies):
    assert levels(talk(*turns)[0]) == energies


def test_a_length_answers_the_question_of_how_long():
    assert form_of(talk("resize outro to up", "resize it to 8")[0]).endswith("outro:8:D")
