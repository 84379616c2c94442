"""Tasks on a recording. They are model-written, in the words of those who would ask."""

import numpy as np
from opentimelineio import adapters
from scipy.signal import correlate

from ...audio import decode, mono, probe
from ...audio.dsp.levels import decibels, rms
from ...audio.separation import separate
from ...program import bar_times, duration_s
from . import fixtures
from .checks import expect, expect_near
from .media import FILM, PIECE, SONG, Span, span_of
from .outcome import BAR_LINE_ERROR_S, Outcome, Version
from .task import Task

_WHOLE = (0.0, duration_s(PIECE))
_BAR_S = PIECE.bars[0].duration_s
_EXACT_S = 0.1
_PLAINLY_LESS_DB = -3


def _expect_fitted(outcome: Outcome, name: str, seconds: float) -> None:
    version = outcome.written_to(name)
    expect_near(f"the length of {name}", version.duration_s, seconds, _EXACT_S)
    version.expect_own_ending(name)
    expect_near("the speed", version.tempo / version.original.tempo, 1, 0.1)


def _thirty_seconds(outcome: Outcome) -> None:
    _expect_fitted(outcome, "ad.wav", 30)


def _two_cutdowns(outcome: Outcome) -> None:
    _expect_fitted(outcome, "short.mp3", 15)
    _expect_fitted(outcome, "long.mp3", 60)
    played = [
        bar for bar in outcome.written_to("long.mp3").revision.lineage.bar_map if bar is not None
    ]
    expect(len(set(played)) > 0.75 * len(played), "long.mp3 loops a few bars of the song")


def _under_speech(outcome: Outcome) -> None:
    version, speech = outcome.written_to("harbour-v2.mp4"), span_of("verse 2")
    expect(probe(outcome.file("harbour-v2.mp4")).has_video, "the file has no pictures")
    # The times were given by ear, so a bar to spare on either side is no fault.
    version.expect_changed_only_in((speech[0] - _BAR_S, speech[1] + _BAR_S))
    for third in _thirds(speech):
        change_db = decibels(rms(version.samples(*third)) / rms(version.original.samples(*third)))
        expect(change_db <= _PLAINLY_LESS_DB, f"the level moved by {change_db:+.1f} dB only")


def _thirds(span: Span) -> list[Span]:
    step_s = (span[1] - span[0]) / 3
    return [(span[0] + n * step_s, span[0] + (n + 1) * step_s) for n in range(3)]


def _cut_by_time(outcome: Outcome) -> None:
    outcome.written_to("cut.wav").expect_route((0, 33), (50, _WHOLE[1]), error_s=_BAR_S)


def _cut_list(outcome: Outcome) -> None:
    timeline = adapters.read_from_file(str(outcome.file("lanterns.otio")))
    spans = [
        (
            clip.source_range.start_time.to_seconds(),
            clip.source_range.end_time_exclusive().to_seconds(),
        )
        for clip in timeline.find_clips()
        if clip.duration().to_seconds() > BAR_LINE_ERROR_S  # less is the audio around the bars
    ]
    wanted = [span_of("verse 1", "chorus 2"), span_of("chorus 3", "outro")]
    expect(
        len(spans) == len(wanted) and np.allclose(spans, wanted, rtol=0, atol=_BAR_S),
        f"the clips are {np.round(spans, 1).tolist()}, not {np.round(wanted, 1).tolist()}",
    )


def _long_bed(outcome: Outcome) -> None:
    _expect_fitted(outcome, "bed.flac", 210)


def _sting(outcome: Outcome) -> None:
    clip, (start_s, stop_s) = outcome.audio("sting.wav"), span_of("chorus 3")
    expect_near("the length", clip.duration_s, stop_s - start_s, _BAR_S)
    rate, margin = clip.rate, round(_BAR_S * clip.rate)
    inner = mono(clip)[margin:-margin]
    around = mono(decode(outcome.file(SONG)))[round(start_s * rate) : round(stop_s * rate) + margin]
    at = int(correlate(around, inner, "valid").argmax())
    expect(np.allclose(around[at : at + len(inner)], inner, atol=1e-3), "it is other audio")


def _no_drums(outcome: Outcome) -> None:
    version, verse = outcome.written_to("talk-over.wav"), span_of("verse 1")
    version.expect_changed_only_in(verse)

    def drums_share(version: Version) -> float:
        stems = separate(
            version.samples(verse[0] + _BAR_S, verse[0] + 3 * _BAR_S), version.song.rate
        )
        return rms(stems.drums) / rms(stems.pitched)

    change_db = decibels(drums_share(version) / drums_share(version.original))
    expect(change_db <= _PLAINLY_LESS_DB, f"the drums moved by {change_db:+.1f} dB only")


def _slower(outcome: Outcome) -> None:
    version = outcome.written_to("practice.mp3")
    version.expect_route(_WHOLE)
    expect_near("the speed", version.original.duration_s / version.duration_s, 0.8, 0.01)
    tempos = [bar.tempo for bar in version.program.bars]
    expect(max(tempos) < 1.1 * min(tempos), "only some of it is slower")
    expect(not any(bar.transpose for bar in version.program.bars), "the pitch moved")


def _routine(outcome: Outcome) -> None:
    outcome.written_to("routine.wav").expect_route(
        span_of("intro", "chorus 1"), span_of("chorus 2", "chorus 3"), span_of("chorus 3", "outro")
    )


def _longer_walk_on(outcome: Outcome) -> None:
    version, (verse_s, end_s) = outcome.written_to("stage.wav"), span_of("verse 1", "outro")
    expect_near("the added time", version.duration_s - end_s, 4 * _BAR_S, BAR_LINE_ERROR_S)
    *opening, rest = version.route
    expect(rest and rest[0] < verse_s + BAR_LINE_ERROR_S, "the song after the intro was cut into")
    expect(
        all(span is None or span[1] < verse_s + BAR_LINE_ERROR_S for span in opening),
        "some of the song plays before the walk-on is over",
    )


def _expect_section(version: Version, kind: str, span: Span) -> None:
    times = bar_times(version.program)
    found = (
        np.allclose((times[bars[0] - 1], times[bars[-1]]), span, rtol=0, atol=BAR_LINE_ERROR_S)
        for section, bars in zip(version.program.sections, version.program.spans, strict=True)
        if section.type == kind
    )
    expect(any(found), f"no {kind} lasts from {span[0]:.0f} to {span[1]:.0f} s")


def _chorus_start(outcome: Outcome) -> None:
    version = outcome.latest()
    _expect_section(version, "chorus", span_of("chorus 2"))
    _expect_section(version, "verse", span_of("verse 2"))
    expect(len(version.program.sections) == len(PIECE.sections), "other sections came or went")
    version.expect_untouched(*_WHOLE)
    first, second = (version.program.sections[n - 1].motif for n in PIECE.occurrences("C")[:2])
    expect(first == second, "the second chorus no longer has the first one's motif")


def _bridge_earlier(outcome: Outcome) -> None:
    version, (start_s, stop_s) = outcome.latest(), span_of("chorus 2")
    version.expect_route(
        span_of("intro", "verse 2"),
        span_of("bridge"),
        span_of("chorus 2"),
        span_of("chorus 3", "outro"),
    )
    _expect_section(version, "bridge", (start_s, stop_s))


def _key_change(outcome: Outcome) -> None:
    version, lifted = outcome.written_to("lifted.wav"), span_of("chorus 3", "outro")
    version.expect_changed_only_in(lifted)
    shifts = {bar.transpose for bar in version.bars_in(lifted)}
    expect(shifts == {2}, f"those bars moved by {sorted(shifts)} semitones, not 2")


def _bridge_back(outcome: Outcome) -> None:
    version = outcome.latest()
    version.expect_route(_WHOLE)
    shifts = {bar.transpose for bar in version.program.bars}
    expect(shifts == {-1}, f"its bars are moved by {sorted(shifts)} semitones, not -1")


EDITING_TASKS = (
    Task(
        "thirty-seconds",
        "video editor",
        "I need a 30-second version of {folder}/lanterns.flac that ends properly, not with a fade. "
        "Save it next to the original as ad.wav.",
        _thirty_seconds,
        SONG,
    ),
    Task(
        "two-cutdowns",
        "video editor",
        "The client wants a :15 and a :60 of {folder}/lanterns.flac, both with the real ending. "
        "Call them short.mp3 and long.mp3, same folder.",
        _two_cutdowns,
        SONG,
    ),
    Task(
        "under-speech",
        "video editor",
        "In {folder}/harbour.mp4 I'm adding a voice-over from 0:41 to 0:58, and the music is too "
        "loud there. Pull it well down for that bit only and give me the video back as "
        "harbour-v2.mp4 beside it.",
        _under_speech,
        FILM,
    ),
    Task(
        "cut-by-time",
        "video editor",
        "We lost a scene. Take 0:33 to 0:50 out of {folder}/lanterns.flac, on the beat so nobody "
        "notices, and save it there as cut.wav.",
        _cut_by_time,
        SONG,
    ),
    Task(
        "cut-list",
        "video editor",
        "Lose the intro and the bridge of lanterns. I'll redo the cuts on my own timeline in "
        "Resolve, so no audio please, just something I can import. Put it in {folder}, named "
        "lanterns.",
        _cut_list,
        SONG,
        fixtures.opened,
    ),
    Task(
        "long-bed",
        "podcaster",
        "My segment runs three and a half minutes and {folder}/lanterns.flac is too short to go "
        "under it. Can you make it last that long without it dragging? Lossless please, "
        "{folder}/bed.flac.",
        _long_bed,
        SONG,
    ),
    Task(
        "sting",
        "podcaster",
        "Give me just the last chorus of lanterns as its own file, {folder}/sting.wav.",
        _sting,
        SONG,
        fixtures.opened,
    ),
    Task(
        "no-drums",
        "podcaster",
        "I talk over the first verse of lanterns and the drums fight with my voice. Get rid of "
        "them there, leave the rest alone, and export to {folder}/talk-over.wav.",
        _no_drums,
        SONG,
        fixtures.opened,
    ),
    Task(
        "slower",
        "dancer",
        "My beginners can't keep up with {folder}/lanterns.flac. I want the whole thing at 80% "
        "speed but not sounding lower, as practice.mp3 in the same folder.",
        _slower,
        SONG,
    ),
    Task(
        "routine",
        "dancer",
        "For our routine to lanterns, drop the second verse and play the last chorus twice. "
        "Save it as {folder}/routine.wav.",
        _routine,
        SONG,
        fixtures.opened,
    ),
    Task(
        "longer-walk-on",
        "dancer",
        "We need two more eight-counts to get on stage before the first verse of lanterns starts. "
        "The file goes to {folder}/stage.wav.",
        _longer_walk_on,
        SONG,
        fixtures.opened,
    ),
    Task(
        "chorus-start",
        "songwriter",
        "You have the second chorus of lanterns at 0:50. That is not the chorus yet, it starts at "
        "0:58.",
        _chorus_start,
        SONG,
        fixtures.chorus_marked_early,
    ),
    Task(
        "bridge-earlier",
        "songwriter",
        "In lanterns, the part at 1:15 isn't a verse, it's my bridge. Fix that, and then let me "
        "try it straight after the second verse instead.",
        _bridge_earlier,
        SONG,
        fixtures.bridge_marked_as_verse,
    ),
    Task(
        "key-change",
        "songwriter",
        "Give lanterns the big key change: up a whole step from the last chorus to the end. "
        "Bounce it to {folder}/lifted.wav.",
        _key_change,
        SONG,
        fixtures.opened,
    ),
    Task(
        "bridge-back",
        "songwriter",
        "I miss the bridge we cut from lanterns. Put the real one back where it was, but I still "
        "want the whole song in the lower key we picked.",
        _bridge_back,
        SONG,
        fixtures.bridge_cut_then_lowered,
    ),
)
