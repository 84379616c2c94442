import pytest

from musicweaver.errors import Refusal
from musicweaver.planner.forms import NamedForm, without_section_lists
from musicweaver.planner.prompt.constraints import read_constraints


@pytest.mark.parametrize(
    ("prompt", "stated"),
    [
        ("A slow minor-key waltz, one minute", {"seconds": 60, "minor": True, "meter": "3/4"}),
        ("A minor-key tune", {"tonic": None, "minor": True}),
        ("something in a minor key", {"tonic": None, "minor": True}),
        ("a ballad in A minor", {"tonic": "A", "minor": True}),
        ("ballad in a minor", {"tonic": "A", "minor": True}),
        ("A minor, 90 bpm", {"tonic": "A", "minor": True, "tempo": 90}),
        ("jazz in B-flat major", {"tonic": "Bb", "minor": False}),
        ("in c sharp minor", {"tonic": "C#", "minor": True}),
        ("F# minor techno", {"tonic": "F#", "minor": True}),
        ("blues in E", {"tonic": "E", "minor": False}),
        ("key of Gm at 100BPM", {"tonic": "G", "minor": True, "tempo": 100}),
        ("in Am, slow", {"tonic": "A", "minor": True}),
        ("lost in A forest", {"tonic": None, "minor": None}),
        ("D dorian", {"tonic": "D", "minor": True}),
        ("not minor", {"minor": None}),
        ("120 beats a minute", {"tempo": 120, "seconds": None}),
        ("ninety-six beats per minute, two minutes", {"tempo": 96, "seconds": 120}),
        ("a hundred and twenty bpm", {"tempo": 120}),
        ("tempo: 87.5", {"tempo": 87.5}),
        ("120-130 bpm", {"tempo": 125}),
        ("in 3/4 - 90 bpm", {"tempo": 90, "meter": "3/4"}),
        ("140 bpm 45 seconds", {"tempo": 140, "seconds": 45}),
        ("slow tempo, 45 seconds", {"tempo": None, "seconds": 45}),
        ("medium tempo 45 seconds", {"tempo": None, "seconds": 45}),
        ("a minute and a half", {"seconds": 90}),
        ("two and a half minutes", {"seconds": 150}),
        ("half a minute", {"seconds": 30}),
        ("a 30-second jingle", {"seconds": 30}),
        ("a three-minute song", {"seconds": 180}),
        ("2 min 30 s", {"seconds": 150}),
        ("rock, 1:45", {"seconds": 105}),
        ("funk, 45s", {"seconds": 45}),
        ("funk, 90s long", {"seconds": 90}),
        ("80s synth pop", {"seconds": None}),
        ("a hit from the 1970s", {"seconds": None}),
        ("a drop at 0:30", {"seconds": None}),
        ("with a 10 second intro", {"seconds": None}),
        ("sixteen bars of funk", {"bars": 16}),
        ("a twelve-bar blues", {"bars": None, "twelve_bar": True}),
        ("a jazz waltz in 5/4", {"meter": "5/4"}),
        ("in six-eight time", {"meter": "6/8"}),
        ("four on the floor", {"groove": "four_on_floor"}),
        ("rock without drums", {"groove": "none"}),
        ("no vocals or drums", {"groove": "none"}),
        ("music before bed", {"shape": None}),
        ("a slow build to a big finish", {"shape": "building", "unfollowed": ()}),
        ("not too fast", {"pace": None}),
        (
            "with a bridge and no intro",
            {"with_sections": ("bridge",), "without_sections": ("intro",)},
        ),
        ("with a solo violin", {"with_sections": ()}),
        ("over Am F C G", {"tonic": "A", "minor": True}),
        ("an instrumental, no vocals", {"unfollowed": ()}),
        ("disco like ABBA", {"form": NamedForm()}),
        ("trap with heavy 808s", {"seconds": None}),
        ("a ballad at 72, in D minor", {"tempo": 72}),
        ("a drop at 45 seconds", {"tempo": None}),
        ("verse, chorus, 8-bar solo, chorus", {"bars": None, "unfollowed": ()}),
    ],
)
def test_what_is_stated_is_read(prompt, stated):
    constraints = read_constraints(prompt)
    assert {name: getattr(constraints, name) for name in stated} == stated


@pytest.mark.parametrize(
    ("prompt", "form"),
    [
        ("jazz in AABA form", "verse1 verse1 bridge2 verse1"),
        ("an A-B-A-B structure", "verse1 chorus2 verse1 chorus2"),
        ("a rondo", "verse1 chorus2 verse1 bridge3 verse1"),
        ("verse-chorus form", "verse1 chorus2 verse1 chorus2"),
        ("intro, verse, pre-chorus, chorus and outro", "intro1 verse2 prechorus3 chorus4 outro5"),
        ("verse 1 -> chorus -> verse 2", "verse1 chorus2 verse1"),
        ("verse, chorus, an eight-bar solo, chorus", "verse1 chorus2 solo3 chorus2"),
    ],
)
def test_a_named_form_is_read(prompt, form):
    constraints = read_constraints(prompt)
    assert " ".join(f"{kind}{motif}" for kind, motif, _ in constraints.form.parts) == form
    assert not constraints.chords


@pytest.mark.parametrize(
    ("prompt", "word"),
    [
        ("with lyrics about cats", "lyrics"),
        ("a piece for didgeridoo", "didgeridoo"),
        ("verse, chorus, solo, chorus. The last chorus is bigger", "How loud"),
        ("rock with a quieter second verse", "How loud"),
    ],
)
def test_what_cannot_be_made_is_named(prompt, word):
    assert word in read_constraints(prompt).unfollowed[0]


def test_an_impossible_tempo_is_refused():
    with pytest.raises(Refusal, match="30 to 300"):
        read_constraints("at 900 bpm")


def test_a_list_of_sections_is_kept_from_the_text_encoder():
    assert without_section_lists("an elegy for strings, Verse-Chorus") == "an elegy for strings"
