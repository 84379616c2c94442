"""Each field, edited on a middle section and measured by librosa and stock madmom."""

from collections.abc import Callable, Iterator

import librosa
import numpy as np

from ... import retag_section, set_attribute
from ...audio import Audio, Samples
from ...audio.dsp.fades import correlation
from ...audio.dsp.levels import decibels, rms
from ...program import Chord, parse_harmony, parse_key
from ..madmom_reference import recognize_chords
from .check import Check
from .opened_song import OpenedSong, RenderedEdit

_BAND_S = 0.25
_TEMPO_FACTOR = 1.15


def fields_of(opened: OpenedSong) -> Iterator[Check]:
    row, rate = opened.middle, opened.rate
    span = opened.window(row.first_bar, row.last_bar)
    before, results = opened.source[span], list[RenderedEdit]()

    def edited(tool: Callable[..., object], *arguments: object) -> Samples:
        results.append(result := opened.try_edit(tool, *arguments))
        return result.samples[span.start : span.stop + len(result.samples) - len(opened.source)]

    def with_field(field: str, value: object) -> Samples:
        return edited(set_attribute, row.first_bar, row.last_bar, field, value)

    drop_db = _level_db(before) - _level_db(with_field("energy", "-3"))
    yield Check("energy -3: drop (dB), at least 2", drop_db, drop_db >= 2)
    rise_db = _level_db(with_field("energy", "+2")) - _level_db(before)
    yield Check("energy +2: rise (dB), above 0", rise_db, rise_db > 0)

    bars = opened.program.bars[row.first_bar - 1 : row.last_bar]
    tempo = round(bars[0].tempo * _TEMPO_FACTOR)
    error_s = abs(len(with_field("tempo", tempo)) / rate - sum(b.beats for b in bars) * 60 / tempo)
    yield Check("tempo: length error (s), at most 0.05", error_s, error_s <= 0.05)

    old, new = _chroma(before, rate), _chroma(with_field("transpose", 2), rate)
    shift = max(range(12), key=lambda steps: np.vdot(np.roll(old, steps, axis=0), new))
    yield Check("transpose 2: chroma shift, 2", shift, shift == 2)

    drop_db = _percussive_db(before) - _percussive_db(with_field("groove", "none"))
    yield Check("groove none: percussive share drop (dB), at least 4", drop_db, drop_db >= 4)

    chord = foreign_chord(opened)
    share = chord_share(Audio(with_field("harmony", chord.name()), rate), chord)
    yield Check("foreign chord: share recognized, at least 0.6", share, share >= 0.6)

    new_motif = edited(retag_section, row.number, "new")
    gap_db = abs(_level_db(new_motif) - _level_db(before))
    similarity = correlation(new_motif, before)
    yield Check("new motif: level gap (dB), at most 3", gap_db, gap_db <= 3)
    yield Check("new motif: correlation with the old, under 0.5", similarity, similarity < 0.5)

    band = round(_BAND_S * rate)
    for result in results:
        is_local = opened.is_local(result, slice(span.start - band, span.stop + band))
        peak = float(np.abs(result.samples[span.start : span.start + len(before) * 3 // 4]).max())
        yield Check("identical outside the mask", is_local, is_local)
        yield Check("peak inside the edit, under 1", peak, peak < 1)
        yield Check("render time (s), under 3", result.render_s, result.render_s < 3)


def _level_db(samples: Samples) -> float:
    return decibels(rms(samples))


def _chroma(samples: Samples, rate: int) -> np.ndarray:
    chroma = librosa.feature.chroma_stft(
        y=samples.mean(1), sr=rate, n_fft=8192, hop_length=4096, tuning=0
    )
    return chroma - chroma.mean(0)


def _percussive_db(samples: Samples) -> float:
    harmonic, percussive = librosa.decompose.hpss(np.abs(librosa.stft(samples.mean(1))))
    return float(10 * np.log10((percussive**2).sum() / ((harmonic + percussive) ** 2).sum()))


def chord_share(audio: Audio, chord: Chord) -> float:
    chords = recognize_chords(audio)
    return sum(stop - start for start, stop, found in chords if found == chord) / chords[-1][1]


def foreign_chord(opened: OpenedSong) -> Chord:
    """The major chord nearest a tritone from the key's tonic that the song does not have."""
    known = {
        (c.root, c.minor) for bar in opened.program.bars for c in parse_harmony(bar.harmony) if c
    }
    roots = [(parse_key(opened.program.key).tonic + step) % 12 for step in (6, 1, 8, 3, 11, 4)]
    return Chord(next((root for root in roots if (root, False) not in known), roots[0]))
