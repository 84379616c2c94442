import pytest
from pydantic import ValidationError

from musicweaver.program import (
    Chord,
    Inadmissible,
    InvalidProgram,
    Program,
    SetAttribute,
    bar_at,
    bar_samples,
    bar_times,
    clock,
    explain,
    find_place,
    find_section,
    fit_grid,
    parse_harmony,
    parse_key,
    transposed_harmony,
)
from support.songs import program_of

SONG = program_of(lead_in_s=0.5)


def with_value(part, field, value):
    data = SONG.model_dump(mode="json")
    data[part][1][field] = value
    return data


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_value("sections", "bars", 5), "W1.*cover 25 bars, but it has 24"),
        (with_value("sections", "bars", 0), "W1.*section 2 bars"),
        (with_value("bars", "energy", 11), "W2.*bar 2 energy.*not 11"),
        (with_value("bars", "groove", "polka"), "W2.*backbeat"),
        (with_value("sections", "motif", "?"), "W3"),
        (with_value("bars", "tempo", float("nan")), "W4"),
        ({**SONG.model_dump(), "version": 3}, "format: version"),
        ("a song", "format"),
    ],
)
def test_an_invalid_program_names_the_broken_condition(data, message):
    with pytest.raises(InvalidProgram, match=message):
        Program.model_validate(data)


def test_words_are_read_as_people_type_them():
    assert Program(**with_value("sections", "type", "Pre-Chorus")).sections[1].type == "prechorus"
    assert (
        Program(**with_value("bars", "groove", "Four on floor")).bars[1].groove == "four_on_floor"
    )
    assert Program(**with_value("bars", "harmony", " B♭M7  f♯min ")).bars[1].harmony == "Bbmaj7 F#m"
    assert SONG.but(key=" e♭\u00a0Minor").key == "Eb minor"


def test_chords_transpose_with_their_bass_in_the_new_keys_spelling():
    assert parse_harmony("G/B N") == (Chord(7, "", 11), None)
    assert transposed_harmony("G/B Em7 N", 3, parse_key("Eb major")) == "Bb/D Gm7 N"
    assert transposed_harmony("Em", 2, parse_key("D major")) == "F#m"


@pytest.mark.parametrize(
    ("name", "number"),
    [(4, 4), ("4", 4), ("Verse 2", 4), ("the second verse", 4), ("last chorus", 5), ("intro 1", 1)],
)
def test_sections_are_found_by_name(name, number):
    assert find_section(SONG, name) == number


@pytest.mark.parametrize("name", ["verse", "bridge", "verse 3", "verse 0", "", 7])
def test_an_unclear_name_lists_the_choices(name):
    with pytest.raises(Inadmissible, match="2 = verse 1, 3 = chorus 1"):
        find_section(SONG, name)


def test_one_past_the_last_section_is_the_end():
    assert find_place(SONG, 7) == find_place(SONG, "End") == 7


def test_bars_go_to_seconds_and_back():
    assert bar_times(SONG)[:3] == [0.5, 2.5, 4.5]
    assert [bar_at(SONG, time_s) for time_s in (0, 2.49, 2.5, 999)] == [1, 1, 2, 24]
    assert (clock(59.7), clock(61.25, 2)) == ("1:00", "1:01.25")


def test_a_fitted_grid_keeps_its_bar_lines_and_adds_up_to_the_sample():
    times_s, rate, length = [0.31 + 1.9371 * n for n in range(200)], 44_100, 17_100_000
    grid = fit_grid(times_s, [4] * 199, rate, length)
    end = round(grid.lead_in_s * rate) + sum(bar_samples(4, tempo, rate) for tempo in grid.tempos)
    assert end / rate == pytest.approx(times_s[-1], abs=2e-4)
    assert end + round(grid.tail_s * rate) == length


@pytest.mark.parametrize(
    ("fields", "explained"),
    [
        ({"value": None}, "value: Input should be a valid integer"),
        ({"value": 1, "song": "demo"}, "song: there is no such field"),
    ],
)
def test_a_fault_is_explained_in_the_users_own_terms(fields, explained):
    with pytest.raises(ValidationError) as caught:
        SetAttribute(first_bar=1, last_bar=1, field="energy", **fields)
    assert explain(caught.value) == explained
