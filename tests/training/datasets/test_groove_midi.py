"""The rule that labels a bar's groove from its drum notes."""

import numpy as np
import pytest

from musicweaver.training.datasets.groove_midi import Hits, played_grooves
from support.analysis import even_grid


@pytest.mark.parametrize(
    ("groove", "kicks", "snares", "hats"),
    [
        ("backbeat", [0, 2], [1, 3], [0.5, 1.5]),
        ("four_on_floor", [0, 1, 2, 3], [1, 3], []),
        ("halftime", [0], [2], [0, 1, 2, 3]),
        ("doubletime", [0, 1, 2, 3], [0.5, 1.5, 2.5, 3.5], []),
        ("shuffle", [0, 2], [1, 3], [0.67, 1.67, 2.67]),
        ("syncopated", [0, 1.75], [0.75, 2.5], []),
        ("none", [], [], [0, 1, 2, 3]),
    ],
)
def test_the_rule_that_labels_grooves(groove, kicks, snares, hats):
    pitches = np.repeat([36, 38, 42], [len(kicks), len(snares), len(hats)])
    hits = Hits(np.array(kicks + snares + hats) / 2, pitches, np.full(len(pitches), 100))
    assert played_grooves(hits, even_grid(1)) == [groove]
