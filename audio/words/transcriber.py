"""From samples to sung words in lines, with their times."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np
import soxr

from ...program.lyrics import Transcript, Word, letters, lines_of
from ...progress import Progress, part_of, silent
from ..types import Audio, Samples, mono
from ..voice import FRAME_S, find_voice
from .alignment import Activity, aligned, as_first_word, held, without_pause
from .languages import sung_language
from .letters import Letters
from .whisper import RATE, Segment, Signal, Whisper, model_name

VERSION = 1
"""Rises whenever the same audio may give other words, so that caches can tell."""

_VOICE_BLOCK_FRAMES = 7500  # two minutes at a time bounds the memory
_LEAST_VOICED_S = 0.5
_SUNG, _SURE = 0.2, 0.5  # the voice's activity, and Whisper's probability
_NOBODY = 0.05
# What Whisper learned from subtitles to write where there are no words.
_CAPTION = re.compile(
    r"(music|musica|musique|musik|applause|you|theend|thankyou(verymuch)?)+"
    r"|.*(thanks?(you)?forwatching|subscribe|subtitlesby|soustitr|subtitulos|untertitel|amaraorg).*"
)
_MISSED_S, _BEFORE_VOICE_S = 3.0, 0.5
_BREATH_S, _LONGEST_LINE_WORDS, _SHORTEST_LINE_WORDS = 1.2, 12, 3


def transcribe(
    samples: Samples, rate: int, language: str | None = None, progress: Progress = silent
) -> Transcript:
    """`samples` have shape (samples, channels). `language` is a code, or is detected."""
    progress(0, "Finding the voice")
    signal, activity = _signal(samples, rate), _activity(samples, rate)
    if (activity > _SURE).sum() * FRAME_S < _LEAST_VOICED_S:
        return Transcript(language=language or "", model=model_name(), heard=())
    whisper, certainty = Whisper(part_of(progress, 0.05, 0.1)), 1.0
    if language is None:
        language, certainty = sung_language(whisper, signal, activity)
    words = _heard(whisper, signal, activity, language, part_of(progress, 0.1, 0.75))
    del whisper  # Its memory is wanted for the aligner.
    everything = {word.line for word in words}
    words = _timed(signal, activity, language, words, everything, part_of(progress, 0.75, 1))
    return Transcript(
        language=language,
        is_language_doubtful=certainty < _SURE,
        model=model_name(),
        heard=tuple(_in_lines(words)),
    )


def retimed(
    samples: Samples,
    rate: int,
    language: str,
    words: Sequence[Word],
    lines: Collection[int],
    progress: Progress = silent,
) -> list[Word]:
    """`words`, with better times for those `lines`, whose own are estimates."""
    if not lines:
        return list(words)
    signal, activity = _signal(samples, rate), _activity(samples, rate)
    return _timed(signal, activity, language, words, lines, progress)


def _signal(samples: Samples, rate: int) -> Signal:
    return soxr.resample(mono(Audio(samples, rate)), rate, RATE)


def _activity(samples: Samples, rate: int) -> Activity:
    step = round(_VOICE_BLOCK_FRAMES * FRAME_S * rate)
    blocks = (find_voice(samples[at : at + step], rate) for at in range(0, len(samples), step))
    return np.concatenate([block.activity[:_VOICE_BLOCK_FRAMES] for block in blocks])


def _heard(
    whisper: Whisper, signal: Signal, activity: Activity, language: str, progress: Progress
) -> list[Word]:
    length_s = len(signal) / RATE

    def lines_in(start_s: float, stop_s: float, report: Progress) -> Iterator[list[Word]]:
        report(start_s / length_s, "Transcribing")
        for segment in whisper.hear(signal[round(start_s * RATE) : round(stop_s * RATE)], language):
            if line := _whole_words(segment, start_s):
                report(line[-1].end / length_s, "Transcribing")
                line = [without_pause(word, activity) for word in line]
                if _is_sung(line, segment, activity):
                    yield [as_first_word(line[0]), *line[1:]]

    lines = list(lines_in(0, length_s, part_of(progress, 0, 0.8)))
    for start_s, stop_s in list(_missed(lines, activity)):
        lines += lines_in(start_s, stop_s, part_of(progress, 0.8, 1))
    lines.sort(key=lambda line: line[0].start)
    return [word._replace(line=n) for n, line in enumerate(lines) for word in line]


def _whole_words(segment: Segment, start_s: float) -> list[Word]:
    """Whisper parts a word at an apostrophe or a hyphen, as in "l'amour", with no space between."""
    words: list[Word] = []
    for text, start, end, _ in segment.words:
        if words and text.startswith(("'", "’", "-")):
            words[-1] = words[-1]._replace(text=words[-1].text + text, end=start_s + end)
        elif letters(text):
            words.append(Word(text.strip(), start_s + start, start_s + end, 0))
    return words


def _is_sung(line: Sequence[Word], segment: Segment, activity: Activity) -> bool:
    """The detector misses some singers, so Whisper is believed where it is sure."""
    if _CAPTION.fullmatch(letters("".join(word.text for word in line))):
        return False
    frames = activity[int(line[0].start / FRAME_S) : int(line[-1].end / FRAME_S) + 1]
    voice = float(frames.mean()) if len(frames) else 0
    probability = fmean(word.probability for word in segment.words)
    is_loop = sum(word.end > word.start for word in segment.words) < len(segment.words) / 2
    return not is_loop and voice > (_NOBODY if probability > _SURE else _SUNG)


def _missed(lines: Sequence[Sequence[Word]], activity: Activity) -> Iterator[tuple[float, float]]:
    """Singing that got no words: Whisper passes over the rest of a window that opens with music."""
    edges_s = [0, *(s for line in lines for s in (line[0].start, line[-1].end))]
    edges_s.append(len(activity) * FRAME_S)
    second = round(1 / FRAME_S)
    for start_s, stop_s in zip(edges_s[::2], edges_s[1::2], strict=True):
        gap = activity[round(start_s / FRAME_S) : round(stop_s / FRAME_S)]
        if len(gap) > second:
            voiced = np.flatnonzero(np.convolve(gap, np.ones(second) / second, "same") > _SURE)
            if len(voiced) * FRAME_S > _MISSED_S:
                first_s, last_s = start_s + voiced[[0, -1]] * FRAME_S
                yield max(start_s, first_s - _BEFORE_VOICE_S), min(stop_s, last_s + 1)


def _timed(
    signal: Signal,
    activity: Activity,
    language: str,
    words: Sequence[Word],
    numbers: Collection[int],
    progress: Progress,
) -> list[Word]:
    if language != "en" or not words:
        return held(words, activity)
    heard, timed = Letters(signal, part_of(progress, 0, 0.05)), list[Word]()
    for line in lines_of(words):
        progress(len(timed) / len(words), "Timing the words")
        own = range(len(timed), len(timed) + len(line.words))
        if line.words[0].line in numbers:
            timed += [without_pause(word, activity) for word in aligned(words, own, heard)]
        else:
            timed += line.words
    return held(timed, activity)


def _in_lines(words: Sequence[Word]) -> Iterator[Word]:
    lines = (part for line in lines_of(words) for part in _broken(line.words))
    return (word._replace(line=n) for n, line in enumerate(lines) for word in line)


def _broken(line: Sequence[Word]) -> list[Sequence[Word]]:
    """Whisper may run several lines together. They part at a breath, a stop or a capital."""

    def strength(at: int) -> float:
        before, after = line[at - 1 : at + 1]
        # Of several capitals in a row, the first are more likely a name.
        capitals = [word.text.istitle() and word.text != "I" for word in line[at : at + 2]]
        is_marked = not before.text[-1].isalnum() or capitals == [True, False]
        mark = 0.5 if is_marked else 0.25 * capitals[0]
        return after.start - before.end + mark - 0.02 * abs(at - len(line) / 2)

    breaths = [n for n, (a, b) in enumerate(pairwise(line), 1) if b.start - a.end > _BREATH_S]
    if not breaths and len(line) <= _LONGEST_LINE_WORDS:
        return [line]
    inner = range(_SHORTEST_LINE_WORDS, len(line) - _SHORTEST_LINE_WORDS + 1)
    at = max(breaths or inner, key=strength)
    return [*_broken(line[:at]), *_broken(line[at:])]
