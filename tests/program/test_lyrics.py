import pytest

from musicweaver import Refusal
from musicweaver.program import Playback
from musicweaver.program.lyrics import joined, lines_of
from musicweaver.program.lyrics.correction import corrected
from musicweaver.program.lyrics.formats import as_lrc, as_srt, read_lyrics
from musicweaver.program.lyrics.search import occurrences
from musicweaver.program.places import bar_span, boundary_at, exact_part, read_place, section_at
from support.songs import program_of
from support.words import LINES, words_of

SONG = program_of(lead_in_s=0.6, tail_s=1.6)
PLAYBACK = Playback(SONG)
TRUE = [text for _, text in LINES]


def sung():
    return PLAYBACK, words_of()


@pytest.mark.parametrize(
    "quote",
    ["morning finds the harbour empty", "Mornin' finds the harbor, empty!", "MORNING FINDS"],
)
def test_a_quote_is_matched_loosely(quote):
    assert [line.start for line in occurrences(words_of(), quote)] == [9]


@pytest.mark.parametrize("heard", ["13 of 21", "thirteen of twenty-one"])
@pytest.mark.parametrize("quote", ["13 of 21", "thirteen of twenty one"])
def test_a_number_is_the_same_in_digits_and_in_words(heard, quote):
    assert occurrences(words_of([(9, f"Number {heard} today")]), quote)[0].text == heard


def test_repeating_a_syllable_does_not_loosen_the_match():
    with pytest.raises(Refusal, match="not heard"):
        occurrences(words_of([(9, "oh oh oh oh oh oh oh oh")]), "ooh ooh ooh ooh")


def test_a_short_quote_must_be_a_whole_word():
    assert [line.start for line in occurrences(words_of(), "nets")] == [30.1]
    with pytest.raises(Refusal, match="not heard"):
        occurrences(words_of(), "net")


def test_words_that_are_not_sung_are_refused_with_the_closest_line():
    with pytest.raises(Refusal, match=r'closest line is "Hold the lantern steady" at 0:20\.6'):
        occurrences(words_of(), "hold the line, be ready for it")


def test_words_that_recur_are_asked_about_even_if_one_was_misheard():
    words = words_of([(9, "carry all the daylight home"), (30, "carry all the day like home")])
    with pytest.raises(Refusal, match=r"2 times: 1 = 0:09\.0-.* in verse 1, 2 = 0:30\.0"):
        read_place(PLAYBACK, '"carry all the daylight home"', lambda: (PLAYBACK, words))


@pytest.mark.parametrize(
    ("place", "section"),
    [
        ('"sail alone"', 2),
        ('first "never let me go"', 3),
        ("the last “never let me go”", 5),
        ('"never let me go" 2', 5),
    ],
)
def test_as_a_section_words_mean_the_one_that_holds_them(place, section):
    assert section_at(SONG, place, sung) == boundary_at(SONG, place, sung) == section


def test_a_time_that_words_are_not_sung_is_refused():
    with pytest.raises(Refusal, match="is sung 2 times"):
        section_at(SONG, '"never let me go" 3', sung)


def test_words_are_at_least_one_bar():
    assert bar_span(SONG, '"lantern"', '"lantern"', sung) == (11, 11)
    assert bar_span(SONG, '"morning finds"', '"sail alone"', sung) == (5, 8)


def test_a_to_inside_quotes_does_not_part_them():
    first, last = exact_part(PLAYBACK, '"wants to sail" to "the lantern"', sung)
    assert PLAYBACK.span_s(first.start, last.end) == pytest.approx((13.1, 22.1))


MISHEARD = dict(LINES) | {9.0: "Mourning finds a harbor empty", 32.2: "Never led me though"}


def correction(text, heard=MISHEARD):
    return corrected(words_of(sorted(heard.items())), read_lyrics(text), 50)


def texts(result):
    return [line.text for line in lines_of(result.words)]


def test_written_lyrics_correct_the_words_and_keep_their_times():
    result = correction("\n".join(TRUE))
    assert texts(result) == TRUE
    assert [w.start for w in result.words] == pytest.approx([w.start for w in words_of()], abs=0.2)
    assert (result.changed, result.unplaced) == ({0, 6}, [])


def test_missing_lines_stay_as_heard_and_a_refrain_is_written_once():
    result = correction(f"[Verse 1]\n{TRUE[0]}\n\nChorus:\n{TRUE[2]}\n{TRUE[3]}\n{TRUE[5]}")
    assert texts(result) == TRUE


@pytest.mark.parametrize("heard_as", [None, "Oh a land turns daddy"])
def test_a_line_that_was_missed_or_garbled_goes_between_its_neighbours(heard_as):
    heard = {start: text for start, text in (MISHEARD | {20.6: heard_as}).items() if text}
    result = correction("\n".join(TRUE), heard)
    assert texts(result) == TRUE
    assert 18.2 <= lines_of(result.words)[3].start <= 20.7


def test_a_chance_likeness_does_not_bring_a_verse_back():
    verse = ["On every corner there's", "A lantern in the window"]
    sung = [*verse, "But everyone tries", "To find the quickest road", "Never let me go"]
    heard = {4 * n: text for n, text in enumerate(sung)}
    assert texts(correction("\n".join([*verse, sung[-1]]), heard)) == sung


def test_a_verse_that_is_not_sung_is_left_out():
    verse = ["A stanza that they never did record"] * 4
    result = correction("\n".join([*TRUE[:1], *verse, *TRUE[1:]]))
    assert (texts(result), len(result.unplaced)) == (TRUE, 4)


def test_another_songs_lyrics_are_refused():
    with pytest.raises(Refusal, match="another song's"):
        correction("Twinkle twinkle little star\nHow I wonder what you are\nNever")


def test_timed_lyrics_place_a_first_line_that_was_missed():
    lrc = as_lrc(lines_of(words_of()), "Title", None)
    result = correction(lrc, dict(LINES[1:]))
    assert (texts(result), result.words[0].start) == (TRUE, 9)


@pytest.mark.parametrize("write", [as_srt, lambda lines: as_lrc(lines, "A [b]\nc", "D")])
def test_what_is_written_is_read_back(write):
    read = read_lyrics(write(lines_of(words_of())))
    assert [(line.start, joined(line.words)) for line in read] == LINES


def test_an_lrc_refrain_has_several_times_and_a_script_may_have_no_spaces():
    read = read_lyrics("[00:30.00][00:10.5]さくら\n[00:20]<00:20.00>two <00:21.00>words")
    assert [(line.start, joined(line.words)) for line in read] == [
        (10.5, "さくら"),
        (20, "two words"),
        (30, "さくら"),
    ]


@pytest.mark.parametrize("mark", ["(2x)", "(x 3)", "x2", "[×2]"])
def test_a_repeat_mark_is_not_sung(mark):
    assert read_lyrics(f"Sail away {mark}")[0].words == ["Sail", "away"]
