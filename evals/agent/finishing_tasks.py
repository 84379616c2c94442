"""Tasks that end in a finished file: fades, pauses, levels and delivery. They are model-written."""

from itertools import pairwise

import numpy as np
from scipy.signal import periodogram

from ...audio import Audio, probe
from ...audio.dsp.levels import decibels, rms
from ...program import duration_s
from . import fixtures
from .checks import Unmet, expect, expect_near
from .listening import Sound, gains_db, lufs, shift_s, true_peak_db
from .media import DIALOGUE_SPANS, INTERVIEW, INTERVIEW_S, PIECE, SONG, span_of
from .outcome import BAR_LINE_ERROR_S, Outcome, Version
from .task import Task

_SONG_S = duration_s(PIECE)
_BAR_S, _BEAT_S = PIECE.bars[0].duration_s, PIECE.bars[0].beat_s
_LAST_CHORUS_S = span_of("chorus 3")[0]
_EXACT_S = 0.1
_PLAINLY_DUCKED_DB = -6
_RECOVERY_S = 1.5  # beside speech, the music may be on its way down or up
_SILENT_DB = -60
_FRAME_S = 0.01


def _heard_and_source(outcome: Outcome, name: str) -> tuple[Sound, Sound]:
    heard = Sound.of(outcome.audio(name))
    return heard, Sound.of(outcome.audio(SONG), heard.rate)


def _under_dialogue(outcome: Outcome) -> None:
    name = "interview-final.mp4"
    audio = outcome.audio(name)
    expect(probe(outcome.file(name)).has_video, "the file has no pictures")
    expect_near("the length", audio.duration_s, INTERVIEW_S, _EXACT_S)
    expect_near("the loudness", lufs(audio), -14, 0.3)
    expect(true_peak_db(audio) <= -0.9, "its true peaks pass -1 dBTP")

    heard = Sound.of(audio)
    dialogue = Sound.of(outcome.audio(INTERVIEW), heard.rate)
    version, music = _music_in(heard, outcome)
    version.expect_own_ending(name)
    between = (DIALOGUE_SPANS[0][1] + _RECOVERY_S, DIALOGUE_SPANS[1][0] - _RECOVERY_S)
    [open_db] = gains_db(heard.during(between), music.during(between))
    for span in DIALOGUE_SPANS:
        voice_db, music_db = gains_db(heard.during(span), dialogue.during(span), music.during(span))
        over_db = (
            voice_db - music_db + decibels(rms(dialogue.during(span)) / rms(music.during(span)))
        )
        expect(over_db > 0, f"the dialogue is {-over_db:.0f} dB below the music")
        duck_db = music_db - open_db
        expect(duck_db <= _PLAINLY_DUCKED_DB, f"under speech the music moves by {duck_db:+.1f} dB")


def _music_in(heard: Sound, outcome: Outcome) -> tuple[Version, Sound]:
    """The version that plays before anyone speaks and after, and its sound with no levels set."""
    for version in outcome.rendered():
        if abs(version.duration_s - heard.duration_s) > _EXACT_S:
            continue
        music = Sound.of(Audio(version.unmixed(), version.song.rate, "FLOAT"), heard.rate)
        try:
            shift_s(heard, (0, DIALOGUE_SPANS[0][0] - _RECOVERY_S), music, 0, 0)
            shift_s(heard, (DIALOGUE_SPANS[-1][1] + _RECOVERY_S, INTERVIEW_S), music, 0, 0)
        except Unmet:
            continue
        return version, music
    raise Unmet(f"its music is not a {INTERVIEW_S:g} s version of the song")


def _expect_fade_out(heard: Sound, source: Sound, shift: float, seconds: float) -> None:
    """Any curve will do that starts on time, only falls, and reaches silence."""
    start_s = heard.duration_s - seconds

    def level_db(*span: float) -> float:
        during = (start_s + span[0], start_s + span[1])
        return gains_db(heard.during(during), source.during(during, shift))[0]

    full_db = level_db(-4, -2)
    expect(level_db(-1, 0) > full_db - 0.2, "the fade starts too early")
    fifths = pairwise(np.linspace(0, seconds, 6).tolist())
    falls_db = [level_db(*fifth) - full_db for fifth in fifths]
    expect(falls_db[1] < -0.3, f"it does not fade through the last {seconds:g} s")
    expect(all(b < a for a, b in pairwise(falls_db)), "the fade does not fall steadily")
    expect(level_db(seconds - _EXACT_S, seconds) < full_db - 25, "the fade stops short of silence")


def _fading_outro(outcome: Outcome) -> None:
    heard, source = _heard_and_source(outcome, "outro.mp3")
    expect_near("the length", heard.duration_s, 20, BAR_LINE_ERROR_S)
    shift = shift_s(heard, (0, heard.duration_s - 6), source, _LAST_CHORUS_S, BAR_LINE_ERROR_S)
    _expect_fade_out(heard, source, shift, 6)


def _first_dance(outcome: Outcome) -> None:
    heard, source = _heard_and_source(outcome, "first-dance.wav")
    # The join may go to a bar line, so a bar on each side of it is not judged.
    join_s, end_s = 41 - 14, heard.duration_s
    expect_near("the length", end_s, join_s + 105 - 75, _BAR_S)
    shift_s(heard, (0, join_s - _BAR_S), source, 14, BAR_LINE_ERROR_S)
    shift = shift_s(heard, (join_s + _BAR_S, end_s - 5), source, 105 - end_s, BAR_LINE_ERROR_S)
    _expect_fade_out(heard, source, shift, 5)
    outcome.written_to("first-dance.wav").expect_route((14, 41), (75, 105), error_s=_BAR_S)


def _count_in_and_pause(outcome: Outcome) -> None:
    heard, source = _heard_and_source(outcome, "showcase.wav")
    count_s, error_s = 8 * _BEAT_S, BAR_LINE_ERROR_S
    opening = (count_s + error_s, count_s + _LAST_CHORUS_S - 2 * error_s)
    starts_s = -shift_s(heard, opening, source, -count_s, error_s)
    clicks_s = _onsets_s(heard, starts_s - _EXACT_S)
    expect(len(clicks_s) == 8, f"the count-in has {len(clicks_s)} clicks, not 8")
    expect(np.allclose(np.diff(clicks_s), _BEAT_S, atol=0.03), "the clicks are not in tempo")

    stops_s = starts_s + _LAST_CHORUS_S
    closing = (stops_s + 2 + error_s, starts_s + 2 + _SONG_S - _BAR_S)
    pause_s = -shift_s(heard, closing, source, -starts_s - 2, error_s) - starts_s
    expect_near("the pause", pause_s, 2, 0.02)
    silent_s = _FRAME_S * np.sum(~_audible(heard, stops_s - error_s, stops_s + 2 + error_s))
    expect(silent_s >= 0.9, f"only {silent_s:.1f} s before the last chorus are silent")


def _audible(sound: Sound, start_s: float, stop_s: float) -> np.ndarray:
    """For each short frame, whether anything sounds in it."""
    samples, frame = sound.during((start_s, stop_s)), round(_FRAME_S * sound.rate)
    frames = samples[: len(samples) // frame * frame].reshape(-1, frame)
    return np.abs(frames).max(axis=1) > 10 ** (_SILENT_DB / 20)


def _onsets_s(sound: Sound, until_s: float) -> np.ndarray:
    return _FRAME_S * np.flatnonzero(
        np.diff(_audible(sound, 0, until_s).astype(int), prepend=0) > 0
    )


def _bleep(outcome: Outcome) -> None:
    (heard, source), word = _heard_and_source(outcome, "clean.wav"), (47.3, 47.8)
    expect_near("the length", heard.duration_s, source.duration_s, _FRAME_S)
    for rest in ((0, word[0] - _EXACT_S), (word[1] + _EXACT_S, source.duration_s)):
        same = np.allclose(heard.during(rest), source.during(rest), rtol=0, atol=1e-3)
        expect(same, "more than the word changed")
    hz, powers = periodogram(heard.during(word), heard.rate, "hann")
    off_tone = powers[np.abs(hz - hz[powers.argmax()]) > 20].sum()
    expect(rms(heard.during(word)) > 0.1 * rms(source.during(word)), "there is no bleep to hear")
    expect(off_tone < 1e-3 * powers.sum(), "more than a tone is heard during the word")
    for edge in ((word[0], word[0] + _EXACT_S / 2), (word[1] - _EXACT_S / 2, word[1])):
        cycle = 2j * np.pi * hz[powers.argmax()] / heard.rate
        tone = np.exp(cycle * np.arange(len(heard.during(edge))))
        left_db = gains_db(heard.during(edge), source.during(edge), tone.real, tone.imag)[0]
        expect(left_db < -20, "an end of the word can still be heard")


FINISHING_TASKS = (
    Task(
        "under-dialogue",
        "video editor",
        "Put a 30-second cut of {folder}/lanterns.flac, with its real ending, under "
        "{folder}/interview.mp4. It has to get out of the way when she talks. Deliver at -14 LUFS, "
        "-1 dBTP, as interview-final.mp4 in that folder.",
        _under_dialogue,
        SONG,
        more_files=(INTERVIEW,),
    ),
    Task(
        "fading-outro",
        "podcaster",
        "For my show's outro I want 20 seconds of lanterns, starting where the last chorus starts "
        "and fading away over the final six. Save it as {folder}/outro.mp3.",
        _fading_outro,
        SONG,
        fixtures.opened,
    ),
    Task(
        "count-and-pause",
        "dancer",
        "For the showcase, give lanterns an eight-count of clicks before the music starts, and "
        "stop it for exactly 2 seconds right before the last chorus so we can hold the pose. "
        "{folder}/showcase.wav please.",
        _count_in_and_pause,
        SONG,
        fixtures.opened,
    ),
    Task(
        "first-dance",
        "wedding couple",
        "{folder}/lanterns.flac is our first dance, but it's too long. We'd like 0:14 to 0:41, "
        "then 1:15 to 1:45, and fade the last 5 seconds. The DJ wants first-dance.wav, "
        "same folder.",
        _first_dance,
        SONG,
    ),
    Task(
        "bleep",
        "songwriter",
        "The station won't play {folder}/lanterns.flac because of one word, from 0:47.3 to 0:47.8. "
        "Bleep it, touch nothing else, and save it there as clean.wav.",
        _bleep,
        SONG,
    ),
)
