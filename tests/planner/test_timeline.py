from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musicweaver.planner import timeline
from musicweaver.planner.forms import FormPart, NamedForm, laid_out, named_form

seconds, beats = st.floats(3, 600), st.integers(2, 7)


def times_s(grid):
    return list(accumulate((count * 60 / tempo for count, tempo in grid.bars), initial=0))


@given(seconds, beats, st.floats(48, 200))
def test_a_free_tempo_gives_the_length_in_whole_bars(length_s, count, tempo):
    grid = timeline.of_length(length_s, count, tempo, np.zeros(4))
    assert times_s(grid)[-1] == pytest.approx(length_s, abs=0.1)
    assert {bar_beats for bar_beats, _ in grid.bars} == {count}


@given(seconds, beats, st.floats(30, 300))
def test_a_stated_tempo_is_kept_and_the_length_is_within_a_second(length_s, count, tempo):
    grid = timeline.at_tempo(length_s, (), count, tempo, whole_bars=True)
    assert times_s(grid)[-1] == pytest.approx(length_s, abs=1)
    assert set(grid.bars[:-1]) <= {(count, tempo)}


@given(
    st.lists(st.floats(1.4, 30), min_size=2, max_size=12), beats, st.floats(48, 200), st.booleans()
)
def test_every_cut_gets_a_bar_line(shots_s, count, tempo, whole_bars):
    *cuts_s, length_s = accumulate(shots_s)
    grid = timeline.on_cuts(length_s, cuts_s, count, tempo, whole_bars=whole_bars)
    assert [times_s(grid)[bar] for bar in grid.cuts] == pytest.approx(cuts_s, abs=0.05)


@given(st.integers(1, 9), st.integers(9, 200), st.sets(st.integers(1, 8)))
def test_a_named_form_tiles_any_length(parts, bar_count, cuts):
    form = laid_out(NamedForm((FormPart("verse", 1),) * parts), bar_count, sorted(cuts))
    assert len(form) == parts
    assert sum(section.bars for section in form) == bar_count
    assert min(section.bars for section in form) >= 1


@pytest.mark.parametrize(
    ("words", "bar_count", "lengths"),
    [
        ("verse-chorus", 32, [8] * 4),
        ("verse-chorus", 96, [16] * 6),
        ("verse, chorus, 6-bar solo, chorus", 54, [16, 16, 6, 16]),
        ("intro, verse, chorus, verse, chorus, outro", 29, [2, 4, 8, 4, 8, 3]),
        ("16-bar verse, 16-bar chorus, outro", 18, [8, 8, 2]),
    ],
)
def test_a_named_form_gets_these_lengths(words, bar_count, lengths):
    assert [part.bars for part in laid_out(named_form(words, words), bar_count, [])] == lengths
