from statistics import fmean

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from musicweaver.errors import Refusal
from musicweaver.evals.generation.band_following import outcomes
from musicweaver.evals.generation.band_prompts import Drum
from musicweaver.evals.generation.prompt_following import meets
from musicweaver.planner.form_decoding import decode_form
from musicweaver.planner.network import WIDTH, PlannerNetwork
from musicweaver.planner.plan import WEIGHTS_SETTING, plan
from musicweaver.planner.vocabulary import STYLE_NAMES, renumbered
from musicweaver.program import Chord, duration_s, parse_harmony, parse_key
from musicweaver.renderer.score import STYLES


def test_the_planner_knows_the_engines_styles():
    assert set(STYLE_NAMES) == set(STYLES)


def test_what_is_stated_is_obeyed():
    program = plan("techno in Gb major, 3/4, 77 bpm, AABA form, 75 seconds, with flute").program
    assert (program.key, program.meter, program.style) == ("Gb major", "3/4", "techno with flute")
    assert {(bar.tempo, bar.beats) for bar in program.bars} == {(77, 3)}
    assert [section.motif for section in program.sections] == list("AABA")
    assert duration_s(program) == pytest.approx(75, abs=1)


@pytest.mark.parametrize(
    ("prompt", "expected"),
    [
        ("techno", "fast loud four_on_floor"),
        ("a lullaby", "slow soft none major"),
        ("A slow minor-key waltz", "slow minor"),
    ],
)
def test_the_words_are_followed(prompt, expected):
    program = plan(prompt, seconds=40).program
    assert [word for word in expected.split() if not meets(word, program)[1]] == []


def test_a_sting_is_short_bright_electronic_and_ends_big():
    planned = plan("upbeat podcast intro sting, electronic, big ending")
    program, energies = planned.program, [bar.energy for bar in planned.program.bars]
    assert (program.style, parse_key(program.key).minor, planned.unfollowed) == (
        "techno",
        False,
        (),
    )
    assert duration_s(program) == pytest.approx(8, abs=0.05)
    assert energies[-1] >= energies[0] + 3


def test_a_bed_keeps_one_low_level_and_has_no_tune():
    planned = plan("calm lofi bed under a voice, no melody", seconds=60)
    ((energy, _, groove),) = {(b.energy, b.density, b.groove) for b in planned.program.bars}
    assert (planned.program.style, planned.unfollowed) == ("hiphop with no melody", ())
    assert energy <= 4 and groove != "none"


@pytest.mark.parametrize(
    ("prompt", "words"),
    [
        ("folk for acoustic guitar, piano and cello", {"guitar": range(25, 26), "piano": range(1)}),
        ("folk with cello and piano", {"no banjo": range(105, 106), "no accordion": range(21, 22)}),
        ("pop, no piano or strings", {"no piano": range(6), "no strings": range(40, 52)}),
        ("pop with sax: intro, solo, outro", {"sax": range(65, 66)}),
        ("reggae with cowbell", {"reggae": "reggae", "cowbell": Drum(56, 56)}),
    ],
)
def test_the_named_band_is_in_the_notes(prompt, words):
    assert set(outcomes(prompt, words, seed=0).values()) == {"obeyed"}


def test_unknown_names_are_reported_and_other_rare_words_are_not():
    assert "gqom" in plan("a gqom track", seconds=10).unfollowed[0]
    assert "spoons" in plan("with flute and spoons", seconds=10).unfollowed[0]
    assert plan("a twinkly, wistful tune for Anneliese", seconds=10).unfollowed == ()


def test_a_stated_form_has_whole_phrases_and_the_stated_fade():
    program = plan("intro, verse, chorus, verse, chorus, outro; it fades out", seconds=70).program
    assert all(section.bars in (2, 4, 8) for section in program.sections)
    assert (duration_s(program), program.mix.fade_out_s) == (pytest.approx(70, abs=0.05), 5)


def test_a_seed_repeats_and_seeds_differ():
    first, again, other = (plan("pop", seconds=40, seed=seed).program for seed in (1, 1, -1))
    assert first == again
    assert first.bars != other.bars


@pytest.mark.parametrize("seed", range(3))
def test_a_song_has_returns_a_fuller_chorus_and_a_cadence(seed):
    program = plan("a pop song, three minutes", seed=seed).program
    energy = {
        section.type: fmean(bar.energy for bar in program.bars_of(number))
        for number, section in enumerate(program.sections, 1)
    }
    key = parse_key(program.key)
    assert len(program.motifs) < len(program.sections)
    assert energy["chorus"] > energy["verse"]
    assert parse_harmony(program.bars[-1].harmony) == (Chord(key.tonic, "m" * key.minor),)


def test_a_twelve_bar_blues_has_its_chords():
    program = plan("12-bar blues in A, 24 bars").program
    assert [bar.harmony for bar in program.bars_of(1)] == [f"{root}7" for root in "AAAADDAAEDAE"]


def test_stated_chords_and_sections_are_used():
    program = plan("pop over C G Am F, with a bridge and no intro", seconds=90).program
    types = {section.type for section in program.sections}
    assert [bar.harmony for bar in program.bars[:4]] == ["C", "G", "Am", "F"]
    assert "bridge" in types and "intro" not in types


def test_a_stated_tempo_pads_a_shortfall_and_reports_an_excess():
    short, long = (plan("a waltz at 87 bpm", seconds=seconds) for seconds in (90, 88.5))
    assert (duration_s(short.program), short.unfollowed) == (pytest.approx(90, abs=0.001), ())
    assert "0.5 s too long" in long.unfollowed[0]


def test_a_song_can_speed_up():
    bars = plan("a folk dance that speeds up", seconds=60).program.bars
    assert bars[-1].tempo > 1.1 * bars[0].tempo


def test_a_very_long_prompt_is_read_to_its_end():
    program = plan("a calm evening by the sea. " * 4000 + "At 66 bpm.", seconds=20).program
    assert program.bars[0].tempo == 66


@settings(max_examples=30)
@given(st.integers(1, 150), st.sets(st.integers(1, 149), max_size=20), st.integers(0, 99))
def test_the_masks_make_a_valid_form_even_from_an_untrained_network(bar_count, cuts, seed):
    torch.manual_seed(seed)
    cuts = sorted(cut for cut in cuts if cut < bar_count)
    decoder, prompt = PlannerNetwork().form.eval(), torch.randn(1, 3, WIDTH)
    with torch.no_grad():
        controls, rng = torch.zeros(1, 5, dtype=torch.long), np.random.default_rng(seed)
        form = decode_form(decoder, prompt, controls, bar_count, cuts, (), rng)
    boundaries = np.cumsum([section.bars for section in form]).tolist()
    assert boundaries[-1] == bar_count
    assert set(cuts) <= set(boundaries)
    assert form == renumbered(form)


def test_other_weights_than_a_planners_are_refused(tmp_path, monkeypatch):
    (tmp_path / "weights").write_text("not weights")
    monkeypatch.setenv(WEIGHTS_SETTING, str(tmp_path / "weights"))
    with pytest.raises(Refusal, match="train planner"):
        plan("pop")


@pytest.mark.parametrize("seed", range(2))
def test_a_song_ends_on_neither_a_stub_nor_a_bridge(seed):
    last = plan("a waltz, 87 bpm", seconds=90, seed=seed).program.sections[-1]
    assert last.bars >= 4 or last.type == "outro"
    assert plan("pop", seconds=90, seed=seed).program.sections[-1].type != "bridge"
