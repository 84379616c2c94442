"""What a user should know about a file that was just written."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...program import clock
from ...program.mix_diffs import level_label
from ...renderer import ENGINES, EngineName, Join, Render
from .edit_text import listed

if TYPE_CHECKING:
    from ...renderer.mix import Mixdown
    from ..songs.writing import Delivered

POOR_JOIN_SCORE = 0.4
_NEAR_S = 3.0
_BRIEF_S = 0.2
_MOST_LISTED = 8

Span = tuple[float, float]


def on_the_sound(
    render: Render,
    mixdown: "Mixdown",
    joins: Sequence[Join],
    changed: Sequence[Span],
    engine: EngineName,
    rest: str,
) -> Iterator[str]:
    """`rest` says what became of the samples that were not changed, if they were kept at all."""
    spans, length_s = _bridged(changed), len(mixdown) / mixdown.rate
    if spans and spans[0][0] < _NEAR_S and spans[0][1] > length_s - _NEAR_S:
        how = "reworked from the recording" if ENGINES[engine].needs_recording else "synthesized"
        yield f"All of it was {how}."
    elif spans:
        yield f"Changed: {listed([_label(*span) for span in spans], _MOST_LISTED)}. {rest}".strip()
    if joins:
        times = listed([clock(join.time_s, 1) for join in joins], _MOST_LISTED)
        yield f"Joins, each where it is least heard within a bar of its cut: {times}."
    for level, limited_db in mixdown.limited_db.items():
        label = level_label(mixdown.playback, level)
        yield f"Warning: {label} would clip, so its peaks are limited by up to {limited_db:.1f} dB."
    yield from render.notes
    for warning, join in zip(on_poor_joins(joins), _poor(joins), strict=True):
        yield f"{warning} Check it with preview_song, around {join.time_s:.1f}."
    yield from (f"Not realized: {message}" for message in render.unrealized)


def on_poor_joins(joins: Sequence[Join]) -> Iterator[str]:
    for join in _poor(joins):
        at = clock(join.time_s, 1)
        yield f"Warning: the join at {at} may be heard (score {join.score:.2f} of 1)."


def on_the_rest(delivered: "Delivered", *, is_lossless: bool) -> str:
    if delivered.reworked:
        return ""
    return "Every other sample is as it was." if is_lossless else "The rest was only re-encoded."


def on_the_file(delivered: "Delivered", *, before_encoding: bool) -> Iterator[str]:
    if delivered.reworked:
        yield f"Every sample has changed, in this file only: {'; '.join(delivered.reworked)}."
    lufs, peak_db = delivered.loudness
    loudness = "too faint or short to measure" if lufs is None else f"{lufs:.1f} LUFS"
    when = ", before encoding" * before_encoding
    yield f"Loudness {loudness}, true peak {peak_db:+.1f} dBTP{when}."
    yield from delivered.notes


def _poor(joins: Sequence[Join]) -> list[Join]:
    return [join for join in joins if join.score < POOR_JOIN_SCORE]


def _bridged(spans: Sequence[Span]) -> list[Span]:
    """Stretched bars are each patched at their lines, which a listener hears as one change."""
    bridged: list[Span] = []
    for start_s, stop_s in spans:
        if bridged and start_s - bridged[-1][1] < _NEAR_S:
            start_s = bridged.pop()[0]
        bridged.append((start_s, stop_s))
    return bridged


def _label(start_s: float, stop_s: float) -> str:
    if stop_s - start_s < _BRIEF_S:
        return f"{clock(start_s, 1)} ({1000 * (stop_s - start_s):.0f} ms)"
    return f"{clock(start_s, 1)}-{clock(stop_s, 1)}"
