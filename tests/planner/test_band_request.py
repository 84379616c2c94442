import pytest
from hypothesis import given
from hypothesis import strategies as st

from musicweaver.planner.prompt.band_request import read_band
from musicweaver.planner.prompt.casting import cast
from musicweaver.planner.prompt.genre_names import STYLE_OF_GENRE
from musicweaver.planner.prompt.instrument_names import INSTRUMENT_OF_NAME, STAND_IN_FOR
from musicweaver.renderer.score import INSTRUMENTS, PERCUSSION, STYLES, Lineup, write_midi
from support.songs import program_of


@pytest.mark.parametrize(
    ("text", "style"),
    [
        ("Hip-Hop", "hiphop"),
        ("folk rock", "rock"),
        ("a rock ballad", "rock"),
        ("a jazz waltz", "jazz"),
        ("rock'n'roll", "blues"),
        ("not jazz, more like funk", "funk"),
        ("house, 124 bpm", "techno"),
        ("for a house tour", None),
        ("rock climbing montage", None),
        ("a drive through the country", None),
        ("reggae for a jazz club's advert", "reggae"),
    ],
)
def test_the_genre_is_read(text, style):
    assert read_band(text).style == style


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("good vibes", "pop"),
        ("no vocals, piano and cello", "pop with piano, cello and bass guitar"),
        ("piano chords, violin melody", "pop with violin, piano and bass guitar"),
        ("strings and a flute playing the tune", "pop with flute, strings and bass guitar"),
        ("piano, upright bass and drums", "pop with piano and upright bass"),
        ("solo harp", "pop with harp alone"),
        ("with a solo violin", "pop with violin"),
        ("only flute and harp", "pop with flute and harp"),
        ("keep the melody out", "pop with no melody"),
        ("flute, no lead guitar, piano or bass", "pop with flute and strings"),
        ("with tambourine", "pop with its own lead and tambourine"),
    ],
)
def test_the_players_are_cast(text, label):
    lineup = cast(Lineup("pop"), read_band(text))
    assert lineup.label == label
    assert Lineup.of(label).label == label


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("tango", "tango"),
        ("jazz and techno", "techno"),
        ("an erhu", "erhu"),
        ("gongs", "gong"),
        ("no hi-hats", "hi hat"),
        (", ".join(list(INSTRUMENTS)[:11]), "no room for: nylon guitar"),
    ],
)
def test_what_is_only_approached_is_reported(text, word):
    (remark,) = read_band(text).unfollowed
    assert word in remark


def test_every_name_leads_to_something_that_exists():
    assert set(STYLE_OF_GENRE.values()) == set(STYLES)
    assert set(STAND_IN_FOR.values()) <= {*INSTRUMENTS, *PERCUSSION}
    assert not STAND_IN_FOR.keys() & INSTRUMENT_OF_NAME.keys()
    assert all(read_band(f"with {name}").instruments == (name,) for name in INSTRUMENTS)


_WORDS = ("no", "only", "solo", "add", "and", "or", ",", "with", "melody", "bass", "trio", "chords")


@given(
    st.sampled_from(list(STYLES)),
    st.lists(st.sampled_from(_WORDS) | st.sampled_from([*INSTRUMENTS, *PERCUSSION]), max_size=24),
)
def test_any_request_gives_a_band_that_can_play(tmp_path_factory, style, words):
    request = read_band(" ".join(words))
    lineup = cast(Lineup(style), request)
    assert Lineup.of(lineup.label).label == lineup.label
    assert set(request.instruments) <= {lineup.lead, *lineup.backing}
    program = program_of("intro:1:A chorus:2:B", style=lineup.label)
    write_midi(program, tmp_path_factory.getbasetemp() / "band.mid")
