from itertools import combinations, pairwise
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from musicweaver.program import GROOVES, QUALITIES, Chord, Program, apply_all, transpose
from musicweaver.renderer.score import STYLES
from musicweaver.renderer.score.arrange.bar_context import bar_contexts
from musicweaver.renderer.score.arrange.melody import melody_notes
from musicweaver.renderer.score.arrange.patterns import Hit, hits
from musicweaver.renderer.score.arrange.performance import played_bar
from musicweaver.renderer.score.arrange.style_choice import band, style_name
from musicweaver.renderer.score.arrange.voicing import voiced

CHORDS = ["C", "Am", "F", "G", "C", "Am", "G", "C"]


def song(motifs="A", style="pop", kind="verse", meter="4/4", chords=CHORDS, **fields):
    bar = {
        "beats": 4,
        "tempo": 110,
        "groove": "backbeat",
        "energy": 5,
        "density": 5,
        "variation": 0,
    }
    return Program(
        meter=meter,
        key="C major",
        style=style,
        sections=[{"type": kind, "bars": len(chords), "motif": motif} for motif in motifs],
        bars=[{**bar, "harmony": chord, **fields} for _ in motifs for chord in chords],
    )


def places_of(program, section=1):
    style = band(program, style_name(program))
    return [context for _, context in bar_contexts(program, style, program.span(section))]


def played(program, section=1):
    return [list(played_bar(p, (0, p.bar.duration_s))) for p in places_of(program, section)]


def tune(program, section=1):
    return [
        (context.index, note.start_beats, note.pitch)
        for context in places_of(program, section)
        for note in melody_notes(context)
    ]


def similarity(these, those):
    return len(set(these) & set(those)) / len(set(these) | set(those))


def test_a_pattern_of_four_beats_becomes_a_waltz_in_three():
    assert hits("k... s... k... s-..", 3) == (
        Hit("k", 0, 0.25),
        Hit("s", 1, 0.25),
        Hit("s", 2, 0.5),
    )


def test_a_return_is_the_same_tune_and_a_new_motif_is_another():
    program = song("ABA")
    assert played(program, 1) == played(program, 3)
    assert similarity(tune(program, 1), tune(program, 2)) < 0.3


def test_variation_strays_farther_as_it_rises():
    similarities = [
        fmean(similarity(tune(song(m)), tune(song(m, variation=level))) for m in "ABCD")
        for level in (0, 1, 4, 10)
    ]
    assert similarities == sorted(similarities, reverse=True)
    assert similarities[1] > 0.6 and similarities[-1] < 0.4


@pytest.mark.parametrize("style", STYLES)
def test_the_tune_fits_its_chords_and_comes_home(style):
    for motif in "ABC":
        bars = places_of(song(motif, style))
        for context in bars:
            for note in melody_notes(context):
                if note.start_beats == 0 or note.length_beats > 1:
                    assert note.pitch % 12 in context.chords[0].chord.pitch_classes
        pitches = [pitch for *_, pitch in tune(song(motif, style))]
        assert pitches[-1] % 12 == 0
        assert fmean(abs(b - a) for a, b in pairwise(pitches)) < 4


def test_voices_move_little_between_chords():
    for before, after in combinations([Chord(0), Chord(5), Chord(7), Chord(9, "m")], 2):
        moves = zip(voiced(before, 55, "close"), voiced(after, 55, "close"), strict=True)
        assert fmean(abs(a - b) for a, b in moves) <= 2.5


@pytest.mark.parametrize("last_bar", [8, 16], ids=["a section", "the whole song"])
@pytest.mark.parametrize("semitones", [-3, 2, 7, 12])
def test_transposing_moves_the_tune_by_as_much(last_bar, semitones):
    program = song("AB")
    moved = apply_all(program, transpose(program, 1, last_bar, semitones)).program
    assert tune(moved) == [(bar, beat, pitch + semitones) for bar, beat, pitch in tune(program)]


def test_no_two_styles_have_the_same_band_or_the_same_rhythm():
    notes = {style: played(song(style=style, density=7))[0] for style in STYLES}
    bands = {frozenset(note.instrument.program for note in bar) for bar in notes.values()}
    patterns = {repr([layer.patterns for layer in (s.bass, *s.chords)]) for s in STYLES.values()}
    assert len(bands) == len(patterns) == len(STYLES) >= 8


@pytest.mark.parametrize("style", STYLES)
def test_density_adds_notes_and_energy_adds_force(style):
    counts = [sum(map(len, played(song(style=style, density=level)))) for level in (0, 5, 10)]
    forces = [
        fmean(note.velocity for bar in played(song(style=style, energy=level)) for note in bar)
        for level in (4, 5, 6)
    ]
    assert counts[0] < counts[1] < counts[2]
    assert forces[0] < forces[1] < forces[2]


def test_each_groove_has_its_own_drums_and_a_section_ends_in_a_fill():
    def strokes(bar):
        return frozenset(
            (n.pitch, round(n.start_s * 110 / 60 * 12)) for n in bar if n.part == "drums"
        )

    bars = {groove: played(song(style="techno", groove=groove)) for groove in GROOVES}
    assert len({strokes(section[1]) for section in bars.values()}) == len(GROOVES)
    assert not strokes(bars["none"][7])
    assert strokes(bars["backbeat"][7]) != strokes(bars["backbeat"][3])


def test_a_named_lead_takes_the_tune():
    melody = [note for note in played(song(style="rock with flute"))[0] if note.part == "melody"]
    assert {note.instrument.program for note in melody} == {73}


@given(
    style=st.sampled_from(list(STYLES)),
    meter=st.sampled_from(["4/4", "6/8", "7/8"]),
    kind=st.sampled_from(["intro", "chorus", "solo", "break"]),
    chords=st.lists(
        st.sampled_from(["N", "G/B", *(f"Eb{q}" for q in QUALITIES)]), min_size=1, max_size=5
    ),
    beats=st.integers(1, 16),
    tempo=st.floats(30, 300),
    groove=st.sampled_from(GROOVES),
    level=st.integers(0, 10),
    ends_song=st.booleans(),
)
def test_any_bar_can_be_played(style, meter, kind, chords, beats, tempo, groove, level, ends_song):
    levels = {"energy": level, "density": level, "variation": level}
    harmony = [" ".join(chords)] * 2
    program = song(
        "A", style, kind, meter, harmony, beats=beats, tempo=tempo, groove=groove, **levels
    )
    for context in places_of(program):
        notes = list(played_bar(context, (0, context.bar.duration_s), ends_song=ends_song))
        assert notes
        assert all(
            0 <= n.start_s < context.bar.duration_s + 0.1 and 0 < n.pitch < 128 for n in notes
        )
