"""Bars last 2 s from 0.6 s. Intro, verse, chorus, verse, chorus and outro have 4 each."""

import pytest

from musicweaver import Refusal
from musicweaver.program import Playback
from musicweaver.program.places import boundary_at, exact_part, seconds_in, section_at
from support.songs import program_of

SONG = program_of(lead_in_s=0.6, tail_s=1.6)


@pytest.mark.parametrize(
    "text", ["1:30", "1:30.0", "90s", "1m30s", "1 min 30 sec", "1.5m", "0:01:30", " 90 S "]
)
def test_a_time_is_read_however_it_is_written(text):
    assert seconds_in(text) == 90


@pytest.mark.parametrize(
    ("part", "positions"),
    [
        ("0:09.1 to 0:16.6", (5.25, 9)),
        ("9.1s-16.6s", (5.25, 9)),
        ("from 0:09.1 – 0:16.6", (5.25, 9)),
        ("Verse 2", (13, 17)),
        ("bar 5 to bar 6", (5, 7)),
        ("bar 5.25 to bar 6.0", (5.25, 6)),
        ("start to the last chorus", (0, 21)),
        ("0:00.3 to end", (0.5, 26)),
        ("outro to 0:50.9", (21, 26)),
    ],
)
def test_a_part_runs_from_one_places_start_to_anothers_end(part, positions):
    first, last = exact_part(Playback(SONG), part)
    assert (first.start, last.end) == positions


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ("0:20 to 0:10", "backwards"),
        ("0:20 to 1:10", "ends at 0:50.2"),
        ("0:20", "is a moment"),
        ("20 to 30", 'Give "20s" or "bar 20"'),
        ("bar 25", "bars 1 to 24"),
        ("verse", "verse 1, chorus 1, verse 2"),
    ],
)
def test_a_wrong_part_is_refused_with_its_cause(part, cause):
    with pytest.raises(Refusal, match=cause):
        exact_part(Playback(SONG), part)


@pytest.mark.parametrize(
    ("place", "section", "boundary"),
    [(3, 3, 3), ("0:15", 2, 3), ("bar 13", 4, 4), ("start", 1, 1), ("end", 6, 7)],
)
def test_a_place_gives_a_section_or_the_nearest_boundary(place, section, boundary):
    assert (section_at(SONG, place), boundary_at(SONG, place)) == (section, boundary)
