"""Spends training on what the model still gets wrong.

Most generated requests are soon easy. Each word and pair of words is assigned a share of the losses
that it occurs in, and requests are drawn in proportion to their estimated loss per token.
"""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .templates import Phrase

_NEW_WORD, _NEW_PAIR = 0.4, 0.04  # the loss assumed for what has not been trained on yet
_RATE = 0.25
_MAX_LOSS = 4.0  # so that the few requests with two meanings do not take over
_EASY_LOSS = 0.35  # so that easy requests still come up


@dataclass
class Difficulty:
    feature_losses: dict[str, float] = field(default_factory=dict)

    def hardest(self, candidates: Sequence[Phrase], count: int, rng: random.Random) -> list[Phrase]:
        def sort_key(phrase: Phrase) -> float:
            cost = len(phrase.words.split()) + len(phrase.meaning.split())
            loss = min(_MAX_LOSS, sum(self._shares(phrase).values()))
            return rng.expovariate((loss + _EASY_LOSS) / cost)

        return sorted(candidates, key=sort_key)[:count]

    def observe(self, phrase: Phrase, loss: float) -> None:
        shares = self._shares(phrase)
        surprise = (min(_MAX_LOSS, loss) + 1e-3) / sum(shares.values())
        for feature, share in shares.items():
            self.feature_losses[feature] = share * (1 - _RATE + _RATE * surprise) + 1e-4

    def _shares(self, phrase: Phrase) -> dict[str, float]:
        words = re.findall(r"[a-z']+|\d+:\d+|\d+|[A-Z]", phrase.words) or [""]
        words = [word if word.islower() else "#" for word in words]
        unseen = dict.fromkeys(words, _NEW_WORD)
        unseen |= dict.fromkeys(map(" ".join, pairwise(words)), _NEW_PAIR)
        return {
            feature: self.feature_losses.get(feature, start) for feature, start in unseen.items()
        }
