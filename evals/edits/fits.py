"""Whether a fit is exact, holds the chorus, lands its hit, and loops."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ... import fit_duration
from ...audio import Samples
from ...audio.dsp.levels import decibels, rms
from ...program import bar_times
from ...tools.describe import SectionRow
from ...tools.replies.render_text import POOR_JOIN_SCORE
from .check import Check
from .opened_song import OpenedSong, RenderedEdit, found_near
from .worst_cases import Case

FIT_LENGTHS_S, _SHORT_LENGTHS_S = (30, 45, 60, 277), (30, 60)
_HIT_S = 12.0
_FAINT_DB, _STEP_S = 25, 0.1
_SEAM_S, _SIDE_S, _DIP_S, _DRAWN_S = 0.005, 0.4, 0.02, 4


def fits_of(opened: OpenedSong) -> Iterator[Check]:
    chorus = next((row for row in opened.sections if row.type == "chorus"), None)
    for seconds in FIT_LENGTHS_S:
        result = opened.try_edit(fit_duration, seconds)
        yield from exact_and_quick(opened, result, seconds)
        if seconds in _SHORT_LENGTHS_S:
            yield from _short_fit(opened, result, has_chorus=bool(chorus))
    if chorus:
        yield from _hit(opened, chorus)
    yield from _loop(opened)


def exact_and_quick(opened: OpenedSong, result: RenderedEdit, seconds: float) -> Iterator[Check]:
    error_s = abs(len(result.samples) / opened.rate - seconds)
    yield Check("fit: error (s), at most 0.02", error_s, error_s <= 0.02)
    yield Check("fit: search time (s), under 2", result.edit_s, result.edit_s < 2)
    for join in result.render.joins:
        yield Check("fit: join score, with no warning", join.score, join.score >= POOR_JOIN_SCORE)


def _short_fit(opened: OpenedSong, result: RenderedEdit, has_chorus: bool) -> Iterator[Check]:
    if has_chorus:
        bars = sum(row.bars for row in result.program.sections if row.type == "chorus")
        yield Check("short fit: bars of chorus, at least 4", bars, bars >= 4)
    step, least_db = round(_STEP_S * opened.rate), decibels(rms(opened.source)) - _FAINT_DB
    steps = (result.samples[at : at + step] for at in range(0, len(result.samples), step))
    faint_s = _STEP_S * sum(decibels(rms(part)) < least_db for part in steps)
    case = Case.of("fits", faint_s, result.samples, opened.rate, _joins_s(result))
    yield Check("short fit: near-silence (s), at most 3", faint_s, faint_s <= 3, case)


def _hit(opened: OpenedSong, chorus: SectionRow) -> Iterator[Check]:
    result = opened.try_edit(partial(fit_duration, hit=chorus.name, hit_at=_HIT_S), 30)
    yield from exact_and_quick(opened, result, 30)
    bar = opened.source[opened.window(chorus.first_bar, chorus.first_bar)]
    late_s, is_whole = found_near(bar, result.samples, _HIT_S, opened.rate)
    case = Case.of("hits", abs(late_s), result.samples, opened.rate, [_HIT_S, *_joins_s(result)])
    yield Check("hit: error (s), at most 0.02", abs(late_s), abs(late_s) <= 0.02, case)
    yield Check("hit: its bar is untouched", is_whole, is_whole)


def _loop(opened: OpenedSong) -> Iterator[Check]:
    result, rate = opened.try_edit(partial(fit_duration, method="loop"), 30), opened.rate
    yield from exact_and_quick(opened, result, 30)
    twice, seam = np.concatenate([result.samples] * 2), len(result.samples)
    is_own = _is_recorded(opened, twice, seam)
    yield Check("loop: the seam is a bar line of the recording", is_own, is_own)
    lines = [round(time_s * rate) for time_s in bar_times(result.program)[1:-1]]
    greatest_db = np.max([_step_and_dip_db(twice, seam + line, rate) for line in lines[:-1]], 0)
    step_db, dip_db = np.subtract(_step_and_dip_db(twice, seam, rate), greatest_db).tolist()
    around = twice[seam - _DRAWN_S * rate : seam + _DRAWN_S * rate]
    case = Case.of("loops", max(step_db, dip_db), around, rate, [_DRAWN_S])
    yield Check("loop: seam's step past all other lines' (dB), none", step_db, step_db <= 0, case)
    yield Check("loop: seam's dip past all other lines' (dB), none", dip_db, dip_db <= 0)


def _step_and_dip_db(samples: Samples, line: int, rate: int) -> tuple[float, float]:
    """How the level differs across `line`, and how far under it the softest moment there is."""
    side, moment = round(_SIDE_S * rate), round(_DIP_S * rate)
    sides = samples[line - side : line], samples[line : line + side]
    before_db, after_db = (decibels(rms(part)) for part in sides)
    starts = range(line - 2 * moment, line + moment + 1, moment // 2)
    least_db = min(decibels(rms(samples[at : at + moment])) for at in starts)
    return abs(after_db - before_db), (before_db + after_db) / 2 - least_db


def _is_recorded(opened: OpenedSong, samples: Samples, seam: int) -> bool:
    """Whether the samples across the seam are, bit for bit, those across a recorded bar line."""
    edge = round(_SEAM_S * opened.rate)
    lines = (round(time_s * opened.rate) for time_s in opened.bar_times_s)
    return any(
        np.array_equal(opened.source[at - edge : at + edge], samples[seam - edge : seam + edge])
        for line in lines
        for at in range(line - edge, line + edge)
    )


def _joins_s(result: RenderedEdit) -> list[float]:
    return [join.time_s for join in result.render.joins]
