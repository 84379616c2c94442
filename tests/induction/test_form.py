"""Structure analysis, on inputs whose answer is known."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from musicweaver.induction.form.boundaries import best_edges, span_posteriors
from musicweaver.induction.form.merge import section_starts, without_false_ending, without_slivers
from musicweaver.induction.form.section_types import section_types
from musicweaver.induction.form.sections import find_form
from musicweaver.induction.form.similarity import self_similarity
from musicweaver.induction.nn.layers import load_weights
from musicweaver.program import SECTION_TYPES
from support.analysis import even_grid, repeated


def test_span_posteriors_and_the_best_tiling_agree_with_trying_every_form():
    scores = np.random.default_rng(0).normal(size=(6, 6))
    forms = [[0, *inner, 6] for size in range(6) for inner in combinations(range(1, 6), size)]
    totals = np.array([sum(scores[a, b - a - 1] for a, b in pairwise(form)) for form in forms])
    expected = np.zeros((6, 6))
    for form, total in zip(forms, totals, strict=True):
        expected[form[:-1], np.diff(form) - 1] += np.exp(total) / np.exp(totals).sum()
    assert span_posteriors(scores)[0] == pytest.approx(expected)
    assert best_edges(scores) == forms[totals.argmax()]


def test_a_repeat_is_seen_across_a_change_of_key(features):
    twice = repeated(features, 2)
    higher = replace(
        twice,
        notes=np.vstack([features.notes, np.roll(features.notes, 2, axis=1)]),
        chroma=np.vstack([features.chroma, np.roll(features.chroma, 2, axis=1)]),
    )
    assert self_similarity(higher, even_grid(16), range(16)).overall.diagonal(8).mean() > 0.6


def test_a_long_mix_is_tiled_window_by_window(features):
    form = find_form(repeated(features, 45), even_grid(360))
    assert sum(section.bars for section in form.sections) == len(form.variations) == 360
    assert max(section.bars for section in form.sections) <= 24


def test_a_song_neither_starts_nor_ends_with_a_break():
    random = np.random.default_rng(0)
    for _ in range(200):
        seconds = np.r_[2, random.uniform(6, 20, 10), 2]
        values = random.integers(4, size=12), random.random(12), random.normal(size=12)
        types, _ = section_types(load_weights("roles"), seconds, *values)
        assert SECTION_TYPES.index("break") not in types[[0, -1]]


def test_sung_phrases_join_into_verses_but_a_doubled_chorus_stays_two():
    types = np.array([1, 1, 3, 3, 1, 1, 3, 3, 3, 3])
    motifs = np.array([0, 0, 1, 2, 0, 0, 1, 2, 1, 2])
    assert section_starts(np.full(10, 10.0), motifs, types, sung=True) == [0, 2, 4, 6, 8]


@pytest.mark.parametrize(
    ("last_bars", "edges"), [([6, 7], [0, 8, 16, 24]), ([20, 21], [0, 8, 16, 22, 24])]
)
def test_two_last_bars_are_an_outro_only_if_they_are_new(last_bars, edges):
    bars = np.r_[0:16, 0:6, last_bars]
    assert without_false_ending([0, 8, 16, 22, 24], np.full(24, 2), bars[:, None] == bars) == edges


def test_a_turnaround_joins_the_phrase_before_it():
    assert without_slivers([0, 8, 9, 17], np.full(17, 2.0), np.ones(17)) == [0, 9, 17]
