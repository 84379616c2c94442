"""What a singer or a band adds to the form. The phrase and motif models know only the piano."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..beats.grid import Grid
from ..features.frames import Frames
from ..features.pooling import means, span_means, sums
from ..nn.layers import shipped
from .boundary_features import MAX_SECTION_BARS
from .chorus import lift_cues, lift_scores
from .lyric_repeats import word_repeats
from .section_types import UNKNOWN_VOICE
from .similarity import Likeness
from .vowel_net import SINGING_FPS, Singing

_SUNG = 0.27  # the clarity that a fifth of a sung song's bars reach
_VOICE_PEAK = 0.95
# How much a second costs in which a phrase strays from its mean by one unit of each.
_UNEVEN_LIFT = 0.35
_UNEVEN_VOICE = 2.0
_UNEVEN_BAND = 0.08
_UNEVEN_SOLO = 0.03  # a lone piano changes its colour within a phrase, too
_OTHER_WORDS = 1.0  # in log odds: two verses are less alike than two phrases of a piano


@dataclass(frozen=True)
class Vocals:
    sung: bool
    voices: np.ndarray
    """For each bar, from 0 to 1."""
    lift_cues: np.ndarray

    @cached_property
    def lifts(self) -> np.ndarray:
        """For each bar, the log odds of a chorus by sound alone."""
        return lift_scores(shipped("lift"), self.lift_cues)

    def unevenness(self, song: Likeness) -> np.ndarray:
        """(bars, lengths): the cost of a phrase in which the singing or the band changes."""
        count = len(song)
        lengths = np.arange(1, min(count, MAX_SECTION_BARS) + 1)
        in_band = self.sung or song.drummed
        character = song.colours * (_UNEVEN_BAND if in_band else _UNEVEN_SOLO) ** 0.5
        if self.sung:
            singing = [self.lifts * _UNEVEN_LIFT**0.5, self.voices * _UNEVEN_VOICE**0.5]
            character = np.column_stack([*singing, character])
        starts = np.arange(count)[:, None]
        stops = (starts + lengths).clip(max=count)
        total, squares = (sums(each, starts, stops) for each in (character, character**2))
        spread = squares - total**2 / (stops - starts)[..., None]
        return spread.sum(axis=2) * np.median(song.durations_s)

    def affinity(self, song: Likeness, spans: list[range]) -> np.ndarray:
        """(spans, spans): added log odds of one motif, for sections that sound the same."""
        if not (self.sung or song.drummed):
            return np.zeros((len(spans), len(spans)))
        lifts, voices = span_means(self.lifts, spans), span_means(self.voices, spans)
        sound = span_means(span_means(song.view("sound"), spans).T, spans)
        unlike = np.abs(lifts[:, None] - lifts) / 2 + 2 * np.abs(voices[:, None] - voices)
        wordy = (-np.maximum.outer(lifts, lifts)).clip(0, 1)
        return _OTHER_WORDS * (1 + wordy) + 2 * sound - unlike


def find_vocals(frames: Frames, grid: Grid, bars: range, heard: Singing) -> Vocals:
    clarity = means(heard.clarity, SINGING_FPS, grid.bar_edges_s[bars.start : bars.stop + 1])
    clearest = np.percentile(clarity, 80)
    if sung := bool(clearest > _SUNG):
        # Against the song's own, since some singers are heard faintly throughout.
        voices, repeats = (clarity / clearest).clip(0, _VOICE_PEAK), word_repeats(heard, grid, bars)
    else:
        voices, repeats = np.full(len(bars), UNKNOWN_VOICE), np.zeros(len(bars))
    return Vocals(sung, voices, lift_cues(frames, grid, bars, voices, repeats))
