"""Evidence for the form from the singer and the band: the form models learned on piano alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..beats.grid import BeatGrid
from ..features.frames import Features
from ..features.pooling import means, span_means, sums
from ..nn.layers import load_weights
from .boundary_features import MAX_SECTION_BARS
from .chorus import chorus_features, chorus_logits
from .lyric_repeats import word_repeats
from .section_types import UNKNOWN_VOICE
from .similarity import SelfSimilarity
from .vowel_net import SINGING_FPS, Singing

_SUNG = 0.27  # the clarity that a fifth of a sung song's bars reach
_SUNG_BAR = 0.25  # of its length
_VOICE_PEAK = 0.95
# How much a second costs in which a phrase strays from its mean by one unit of each.
_UNEVEN_CHORUS = 0.35
_UNEVEN_VOICE = 2.0
_UNEVEN_BAND = 0.08
_UNEVEN_SOLO = 0.03  # a lone piano changes its timbre within a phrase, too
_OTHER_WORDS = 1.0  # in log odds: two verses are less alike than two phrases of a piano


@dataclass(frozen=True)
class Vocals:
    sung: bool
    voices: np.ndarray
    """For each bar, from 0 to 1."""
    chorus_features: np.ndarray
    sung_bars: np.ndarray
    """For each bar, whether someone sings in it."""

    @cached_property
    def chorus_scores(self) -> np.ndarray:
        """For each bar, the log odds of a chorus by sound alone."""
        return chorus_logits(load_weights("lift"), self.chorus_features)

    def unevenness(self, ssm: SelfSimilarity) -> np.ndarray:
        """(bars, lengths): the cost of a phrase in which the singing or the band changes."""
        count = len(ssm)
        lengths = np.arange(1, min(count, MAX_SECTION_BARS) + 1)
        in_band = self.sung or ssm.has_drums
        character = ssm.band_levels * (_UNEVEN_BAND if in_band else _UNEVEN_SOLO) ** 0.5
        if self.sung:
            vocal = [self.chorus_scores * _UNEVEN_CHORUS**0.5, self.voices * _UNEVEN_VOICE**0.5]
            character = np.column_stack([*vocal, character])
        starts = np.arange(count)[:, None]
        stops = (starts + lengths).clip(max=count)
        total, squares = (sums(each, starts, stops) for each in (character, character**2))
        spread = squares - total**2 / (stops - starts)[..., None]
        return spread.sum(axis=2) * np.median(ssm.durations_s)

    def affinity(self, ssm: SelfSimilarity, spans: list[range]) -> np.ndarray:
        """(spans, spans): added log odds of one motif, for sections that sound the same."""
        if not (self.sung or ssm.has_drums):
            return np.zeros((len(spans), len(spans)))
        chorus, voices = span_means(self.chorus_scores, spans), span_means(self.voices, spans)
        sound = span_means(span_means(ssm.view("sound"), spans).T, spans)
        unlike = np.abs(chorus[:, None] - chorus) / 2 + 2 * np.abs(voices[:, None] - voices)
        wordy = (-np.maximum.outer(chorus, chorus)).clip(0, 1)
        return _OTHER_WORDS * (1 + wordy) + 2 * sound - unlike


def find_vocals(features: Features, grid: BeatGrid, bars: range, singing: Singing) -> Vocals:
    edges_s = grid.bar_edges_s[bars.start : bars.stop + 1]
    clarity = means(singing.clarity, SINGING_FPS, edges_s)
    clearest = np.percentile(clarity, 80)
    if sung := bool(clearest > _SUNG):
        # Against the song's own, since some singers are detected only faintly throughout.
        voices = (clarity / clearest).clip(0, _VOICE_PEAK)
        repeats = word_repeats(singing, grid, bars)
    else:
        voices, repeats = np.full(len(bars), UNKNOWN_VOICE), np.zeros(len(bars))
    sung_bars = sung & (means(singing.voice, SINGING_FPS, edges_s) > _SUNG_BAR)
    return Vocals(sung, voices, chorus_features(features, grid, bars, voices, repeats), sung_bars)
