"""Tasks on composed songs. They are model-written, in the words of those who would ask."""

from statistics import fmean

import mido

from ...audio import probe
from ...program import bar_times, parse_harmony, parse_key
from . import fixtures
from .checks import expect, expect_near
from .media import PIECE, TRAILER, TRAILER_CUTS_S, TRAILER_S, span_of
from .outcome import Outcome
from .task import Task

_LENGTH_ERROR_S = 1.0
_CUT_ERROR_S = 0.25
_NEW_CHORDS = ("Am", "Am", "F", "F", "Dm", "Dm", "E", "E")
_E_MAJOR = {4, 8, 11}
_DRUM_CHANNEL = 9


def _score_trailer(outcome: Outcome) -> None:
    version = outcome.written_to("trailer-scored.mp4")
    expect(probe(outcome.file("trailer-scored.mp4")).has_video, "the file has no pictures")
    expect_near("the length", version.duration_s, TRAILER_S, _CUT_ERROR_S)
    times = bar_times(version.program)
    starts_s = [times[span[0] - 1] for span in version.program.spans]
    for cut_s in TRAILER_CUTS_S:
        met = any(abs(start_s - cut_s) <= _CUT_ERROR_S for start_s in starts_s)
        expect(met, f"no section starts on the cut at {cut_s:g} s")


def _show_theme(outcome: Outcome) -> None:
    version = outcome.written_to("theme.mp3")
    expect_near("the length", version.duration_s, 20, _LENGTH_ERROR_S)
    expect(not parse_key(version.program.key).minor, f"{version.program.key} is not cheerful")
    expect(version.tempo >= 100, f"{version.tempo:g} bpm is not upbeat")


def _waltz(outcome: Outcome) -> None:
    version = outcome.written_to("waltz.wav")
    expect(version.program.meter == "3/4", f"it is in {version.program.meter}")
    expect_near("the tempo", version.tempo, 87, 1)
    expect_near("the length", version.duration_s, 90, _LENGTH_ERROR_S)


def _ballad(outcome: Outcome) -> None:
    version = outcome.latest()
    program = version.program
    expect(program.key == "D minor", f"it is in {program.key}")
    expect_near("the tempo", version.tempo, 72, 1)
    form = [section.type for section in program.sections if section.type not in ("intro", "outro")]
    wanted = ["verse", "chorus", "verse", "chorus", "solo", "chorus"]
    expect(form == wanted, f"its form is {', '.join(form)}")
    numbered = list(enumerate(program.sections, 1))
    expect(all(s.bars == 8 for _, s in numbered if s.type == "solo"), "the solo is not 8 bars")
    *others, last = (
        fmean(bar.energy for bar in program.bars_of(n)) for n, s in numbered if s.type == "chorus"
    )
    expect(last > max(others), "the last chorus is not the biggest")


def _bridge_chords(outcome: Outcome) -> None:
    version, bridge = outcome.latest(), span_of("bridge")
    chords = [bar.harmony for bar in version.bars_in(bridge)]
    expect(
        [{*parse_harmony(chord)} for chord in chords] == [{*parse_harmony(c)} for c in _NEW_CHORDS],
        f"the bridge has {' | '.join(chords)}",
    )
    changed = sum(new != old for new, old in zip(version.program.bars, PIECE.bars, strict=False))
    expect(changed <= len(chords) and len(version.program.bars) == len(PIECE.bars), "more changed")

    # Of all the piece's chords only the new E has a G sharp, so the file shows whether it is stale.
    now_s, pitch_classes = 0.0, set[int]()
    for message in mido.MidiFile(outcome.file("sketch.mid")):
        now_s += message.time
        in_last_bars = bridge[1] - 2 * PIECE.bars[0].duration_s - 0.1 < now_s < bridge[1] - 0.1
        if message.type == "note_on" and message.channel != _DRUM_CHANNEL and in_last_bars:
            pitch_classes.add(message.note % 12)
    expect(pitch_classes >= _E_MAJOR, "sketch.mid lacks the E chord")


COMPOSING_TASKS = (
    Task(
        "score-trailer",
        "video editor",
        "{folder}/trailer.mp4 has no music. Write something tense that changes when the shot "
        "changes, and put it under the picture as trailer-scored.mp4 in that folder.",
        _score_trailer,
        TRAILER,
    ),
    Task(
        "show-theme",
        "podcaster",
        "I'm starting a gardening show and need a theme tune, cheerful and upbeat, twenty seconds. "
        "Put it at {folder}/theme.mp3.",
        _show_theme,
    ),
    Task(
        "waltz",
        "dancer",
        "Make me a slow waltz for a heat: 29 bars a minute, a minute and a half long. "
        "{folder}/waltz.wav please.",
        _waltz,
    ),
    Task(
        "ballad",
        "songwriter",
        "Sketch me a piano ballad in D minor at 72: verse, chorus, verse, chorus, an eight-bar "
        "solo, then a last chorus that is bigger than the other two. No need to export it yet.",
        _ballad,
    ),
    Task(
        "bridge-chords",
        "songwriter",
        "In my sketch, make the bridge go Am, F, Dm, E, two bars each. Then I want the notes for "
        "my DAW, as {folder}/sketch.mid.",
        _bridge_chords,
        prepare=fixtures.sketched,
    ),
)
