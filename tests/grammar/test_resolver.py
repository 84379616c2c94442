import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musicweaver.grammar import Memory, compile_request
from musicweaver.grammar.errors import Violation
from musicweaver.grammar.language import parse, script_regex
from musicweaver.grammar.resolver import Reply, resolve
from musicweaver.program import DeleteSection, Program, apply_all, as_spans
from musicweaver.training.editor.examples import draw_request
from support.readers import Scripted
from support.songs import program_of

# Bars last 2 s.    1-4       5-12      13-20      21-28     29-36      37-40      41-48      49-52
FORM = "intro:4:A verse:8:B chorus:8:C verse:8:B chorus:8:C bridge:4:E chorus:8:C outro:4:D"
SONG = program_of(FORM)


def run(script, program=SONG):
    return resolve(program, parse(script), Memory())


def short_form(program):
    return " ".join(f"{s.type[:2]}{s.bars}{s.motif}" for s in program.sections)


@pytest.mark.parametrize(
    ("place", "spans"),
    [
        ("verse 2", [(21, 28)]),
        ("chorus last", [(41, 48)]),
        ("chorus penultimate", [(29, 36)]),
        ("chorus middle", [(29, 36)]),
        ("verse", [(5, 12), (21, 28)]),
        ("chorus all except chorus last", [(13, 20), (29, 36)]),
        ("chorus last 2", [(29, 36), (41, 48)]),
        ("section before bridge", [(29, 36)]),
        ("verse before bridge", [(21, 28)]),
        ("chorus after verse 2 before bridge", [(29, 36)]),
        ("section after chorus before chorus", [(21, 28), (37, 40)]),
        ("section all before chorus", [(1, 12)]),
        ("section all after bridge", [(41, 52)]),
        ("section all after chorus 1 before bridge", [(21, 36)]),
        ("chorus 2 before bridge", [(29, 36)]),
        ("chorus 2 after verse 2", [(29, 36)]),
        ("bridge and chorus after it", [(37, 48)]),
        ("verse 1 and one last", [(5, 12), (21, 28)]),
        ("section at 1:15", [(37, 40)]),
        ("chorus at bar 30", [(29, 36)]),
        ("motif B", [(5, 12), (21, 28)]),
        ("bar 7 through bar 14", [(7, 14)]),
        ("0:10 through 0:20", [(6, 10)]),
        ("bridge through end", [(37, 52)]),
        ("last 2 bars of verse all", [(11, 12), (27, 28)]),
        ("first half of bridge", [(37, 38)]),
        ("bar 2 through bar 3 of verse 2", [(22, 23)]),
        ("last 1 bars of section before chorus 1", [(12, 12)]),
        ("last 0:10 of song", [(48, 52)]),
        ("song except verse all and chorus all", [(1, 4), (37, 40), (49, 52)]),
        ("it", [(1, 52)]),
    ],
)
def test_a_place_names_these_bars_and_no_others(place, spans):
    bars = run(f"energy 1 in {place}").change.program.bars
    assert as_spans(n for n, bar in enumerate(bars, 1) if bar != SONG.bars[n - 1]) == spans


@pytest.mark.parametrize(
    ("script", "form"),
    [
        ("delete verse all", "in4A ch8C ch8C br4E ch8C ou4D"),
        ("delete bar 7 through bar 8", "in4A ve6B ch8C ve8B ch8C br4E ch8C ou4D"),
        ("delete bar 3 through bar 6", "in2A ve6B ch8C ve8B ch8C br4E ch8C ou4D"),
        ("delete verse 1 then repeat verse 2", "in4A ch8C ve8B ve8B ch8C br4E ch8C ou4D"),
        ("delete intro then delete section 2", "ch8C ve8B ch8C br4E ch8C ou4D"),
        ("delete chorus 1 then delete one last", "in4A ve8B ve8B ch8C br4E ou4D"),
        (
            "insert solo bars 2 to after verse all",
            "in4A ve8B so2F ch8C ve8B so2F ch8C br4E ch8C ou4D",
        ),
        ("delete bridge then insert solo to at it", "in4A ve8B ch8C ve8B ch8C so8F ch8C ou4D"),
        ("insert chorus to at start", "ch8C in4A ve8B ch8C ve8B ch8C br4E ch8C ou4D"),
        ("insert outro like intro", "in4A ve8B ch8C ve8B ch8C br4E ch8C ou4D ou4A"),
        ("insert break to at bar 9", "in4A ve4B br4G ve4B ch8C ve8B ch8C br4E ch8C ou4D"),
        ("insert break to at 0:25", "in4A ve8B br4F ch8C ve8B ch8C br4E ch8C ou4D"),
        ("replace bridge with verse", "in4A ve8B ch8C ve8B ch8C ve4B ch8C ou4D"),
        ("replace bridge with solo bars 2 like verse", "in4A ve8B ch8C ve8B ch8C so2B ch8C ou4D"),
        ("replace bridge and outro with solo like it", "in4A ve8B ch8C ve8B ch8C so4E ch8C so4D"),
        (
            "delete outro then delete section all after chorus 3",
            "in4A ve8B ch8C ve8B ch8C br4E ch8C",
        ),
        ("delete bridge then retag verse all like new", "in4A ve8F ch8C ve8F ch8C ch8C ou4D"),
        ("retag outro like motif A", "in4A ve8B ch8C ve8B ch8C br4E ch8C ou4A"),
        ("repeat bridge times 3", "in4A ve8B ch8C ve8B ch8C br4E br4E br4E ch8C ou4D"),
        ("repeat intro and bridge", "in4A in4A ve8B ch8C ve8B ch8C br4E br4E ch8C ou4D"),
        ("repeat bridge through chorus 3", "in4A ve8B ch8C ve8B ch8C br4E ch8C br4E ch8C ou4D"),
        ("repeat chorus to at end", "in4A ve8B ch8C ve8B ch8C br4E ch8C ou4D ch8C"),
        ("move bridge to after intro", "in4A br4E ve8B ch8C ve8B ch8C ch8C ou4D"),
        ("move bridge after intro", "in4A br4E ve8B ch8C ve8B ch8C ch8C ou4D"),
        ("move intro and bridge to at end", "ve8B ch8C ve8B ch8C ch8C ou4D in4A br4E"),
        ("move bridge to at start then delete bridge", "in4A ve8B ch8C ve8B ch8C ch8C ou4D"),
        ("swap outro with intro", "ou4D ve8B ch8C ve8B ch8C br4E ch8C in4A"),
        ("swap bridge with chorus 2", "in4A ve8B ch8C ve8B br4E ch8C ch8C ou4D"),
        (
            "resize intro to half then resize outro to 10",
            "in2A ve8B ch8C ve8B ch8C br4E ch8C ou10D",
        ),
        ("relabel bridge as solo", "in4A ve8B ch8C ve8B ch8C so4E ch8C ou4D"),
        ("split bar 9", "in4A ve4B ve4F ch8C ve8B ch8C br4E ch8C ou4D"),
        ("split bridge", "in4A ve8B ch8C ve8B ch8C br2E br2F ch8C ou4D"),
        ("merge intro and section after it", "in12A ch8C ve8B ch8C br4E ch8C ou4D"),
    ],
)
def test_a_script_gives_this_form(script, form):
    edit = run(script)
    assert short_form(edit.change.program) == form
    assert apply_all(SONG, edit.operations).program == edit.change.program


@pytest.mark.parametrize(
    ("script", "field", "values"),
    [
        ("energy up in bridge", "energy", [6] * 4),
        ("energy down 9 in bridge", "energy", [0] * 4),
        ("energy rise in bridge", "energy", [5, 6, 7, 8]),
        ("energy same in bridge like chorus", "energy", [8] * 4),
        ("density down little in bridge", "density", [4] * 4),
        ("tempo up 10 percent in bridge", "tempo", [132] * 4),
        ("tempo down 10 in bridge", "tempo", [110] * 4),
        ("tempo 90 in song", "tempo", [90] * 4),
        ("groove halftime in bridge", "groove", ["halftime"] * 4),
        ("groove none in bridge drumless", "groove", ["none"] * 4),
        ("chords Am Fmaj in bridge", "harmony", ["Am", "F", "Am", "F"]),
        ("chords I vi ii7 bVII in bridge", "harmony", ["C", "Am", "Dm7", "Bb"]),
        ("chords C G Am F in first 2 bars of bridge", "harmony", ["C G", "Am F", "Dm", "G"]),
        ("chords same in bridge like verse", "harmony", ["Am", "F", "C", "G"]),
        ("transpose up 2 in bridge", "harmony", ["Em", "A", "Em", "A"]),
        ("transpose A in song", "transpose", [-3] * 4),
    ],
)
def test_a_script_gives_the_bridge_these_values(script, field, values):
    assert [getattr(bar, field) for bar in run(script).change.program.bars_of(6)] == values


def test_a_section_can_be_named_by_its_lack_of_drums():
    edit = run("delete verse drumless", run("groove none in verse 2").change.program)
    assert edit.operations == (DeleteSection(section=4),)


def test_a_moved_or_repeated_section_keeps_its_own_bars():
    moved = run("move verse 2 to at start then repeat chorus 1").change.program
    assert moved.bars_of(1) == SONG.bars_of(4) != SONG.bars_of(2)
    assert moved.bars_of(5) == SONG.bars_of(3) != SONG.bars_of(5)


@pytest.mark.parametrize(
    "script",
    [
        "insert verse to after bridge then energy 1 in it",
        "insert verse to after bridge then energy 1 in verse",
        "insert solo to after bridge then energy 1 in solo",
    ],
)
def test_a_later_clause_can_name_what_an_earlier_one_made(script):
    bars = run(script).change.program.bars
    assert as_spans(n for n, bar in enumerate(bars, 1) if bar.energy == 1) == [(41, 48)]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("delete verse", "Which verse do you mean: verse 1 (0:08), verse 2 (0:40)?"),
        ("delete chorus 1 then delete chorus", "Which chorus"),
        ("insert solo to before chorus", "Which chorus"),
        ("insert solo", "Where should it go"),
        ("delete it", "Which section"),
        ("energy up in that", "Which section"),
        ("resize intro to up", "It has 4"),
        ("transpose Am in song", "The song is in C major"),
        ("groove backbeat in song", "already"),
        ("delete intro then ask sound", "instruments"),
        ("ask vague in bridge", "What should change in bridge?"),
        ("more", "More or less of what"),
    ],
)
def test_an_open_request_gets_a_question(script, words):
    reply = run(script)
    assert isinstance(reply, Reply) and words in reply.message


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("delete solo", "no solo. Its sections are intro, verse 1"),
        ("delete verse 3", "no verse 3"),
        ("replace bridge with bridge", "already"),
        ("delete verse 0", "no verse 0"),
        ("delete song", "would leave nothing"),
        ("energy 11 in bridge", "0 to 10, not 11"),
        ("tempo 400 in song", "30 to 300"),
        ("energy up in bar 50 through bar 60", "bars 1 to 52"),
        ("energy up in bar 9 through bar 3", "ends before it starts"),
        ("energy up in section at 9:00", "ends at 1:44"),
        ("energy up in last 6 bars of bridge", "has 4"),
        ("retag bridge like motif Z", "A, B, C, E, D"),
        ("insert solo bars 0 to at end", "not 0"),
        ("transpose up 13 in song", "within 12"),
        ("chords Cdimdim in bridge", "not a chord"),
        ("merge intro and bridge", "follow each other"),
        ("delete bridge then energy up in bridge", "an earlier edit removes"),
    ],
)
def test_an_impossible_request_names_the_broken_condition(script, words):
    with pytest.raises(Violation, match=words):
        run(script)


WORDS = sorted({*re.findall("[a-z_]{2,}", script_regex()), "0", "1", "2", "999", "0:30", "B", "Am"})
GENERATED = st.integers().map(lambda seed: draw_request(random.Random(seed)).meaning)


@st.composite
def garbled(draw):
    words = draw(GENERATED).split()
    words[draw(st.integers(0, len(words) - 1))] = draw(st.sampled_from(WORDS))
    return " ".join(words)


@settings(max_examples=400)
@given(st.text() | GENERATED | garbled())
def test_whatever_a_model_writes_the_song_stays_valid(output):
    result = compile_request(SONG, f"{output[:400]} please", Scripted(output))
    if result.status == "ok":
        replayed = apply_all(SONG, result.operations).program
        assert replayed == result.program == Program(**replayed.model_dump())
    else:
        assert result.message and not result.operations and result.program is None
