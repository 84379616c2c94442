import pytest

from musicweaver.grammar import Reading
from musicweaver.grammar.readers.clause_split import with_lost_clauses

ALONE = {
    "solo gone": "delete solo",
    "cut the solo": "delete solo",
    "repeat the bridge": "repeat bridge",
    "bridge half time": "groove halftime in bridge",
    "bridge energy 8": "energy 8 in bridge",
    "quieter": "energy down in it",
    "128 bpm": "tempo 128 in song",
    "more cowbell": "ask sound",
    "add a solo": "insert solo",
    "call it a solo": "relabel it as solo",
    "4 bars": "resize it to 4",
    "drop the verse": "delete verse",
    "the solo is too long": "delete solo",
}


def second_look(words, script):
    return with_lost_clauses(
        words, Reading(script, 0.8), lambda p: Reading(ALONE.get(p, "ask vague"), 1)
    )


@pytest.mark.parametrize(
    ("words", "first", "script"),
    [
        ("solo gone, repeat the bridge", "repeat bridge", "delete solo then repeat bridge"),
        ("cut the solo repeat the bridge", "repeat bridge", "delete solo then repeat bridge"),
        ("solo gone, 128 bpm", "tempo 128 in solo", "delete solo then tempo 128 in song"),
        ("solo gone, more cowbell", "delete solo", "delete solo then ask sound"),
        (
            "bridge half time + quieter",
            "energy down in bridge",
            "groove halftime in bridge then energy down in bridge",
        ),
        (
            "solo gone; bridge energy 8",
            "delete solo then energy 2 in bridge",
            "delete solo then energy 8 in bridge",
        ),
    ],
)
def test_a_lost_clause_is_done(words, first, script):
    reading = second_look(words, first)
    assert (reading.script, reading.doubtful) == (script, False)


@pytest.mark.parametrize(
    ("words", "first"),
    [("solo gone, rest zippier", "tempo up in song"), ("solo gone, outro zippier", "delete solo")],
)
def test_a_loss_that_the_pieces_do_not_settle_is_asked_about(words, first):
    assert second_look(words, first).doubtful


@pytest.mark.parametrize(
    ("words", "script"),
    [
        ("add a solo, 4 bars", "insert solo bars 4"),
        ("add 4 bars, call it a solo", "insert solo bars 4"),
        ("drop the verse and the bridge a tone", "transpose down 2 in verse and bridge"),
        ("the solo is too long, repeat the bridge", "repeat bridge"),
        ("cut the solo, straight from bridge to chorus", "delete solo"),
    ],
)
def test_a_whole_reading_is_left_alone(words, script):
    assert second_look(words, script) == Reading(script, 0.8)
