"""The languages that Whisper knows, and which of them is sung."""

from collections import defaultdict

import numpy as np

from ...errors import Refusal
from ..voice import FRAME_S
from .alignment import Activity
from .whisper import RATE, WINDOW_S, Signal, Whisper

_MOST_WINDOWS = 3
_SURE = 0.8


def language_code(language: str) -> str:
    """Whisper's code for a language that is given by its code or its English name."""
    from transformers.models.whisper.tokenization_whisper import LANGUAGES, TO_LANGUAGE_CODE

    name = language.strip().lower()
    code = TO_LANGUAGE_CODE.get(name, name.replace("_", "-").partition("-")[0])
    if code not in LANGUAGES:
        raise Refusal(
            f"Whisper does not know the language {language!r:.40}. Leave `language` out to have it "
            f"detected, or give an English name or one of: {', '.join(sorted(LANGUAGES))}."
        )
    return code


def sung_language(whisper: Whisper, signal: Signal, activity: Activity) -> tuple[str, float]:
    """Its code and its probability. An intro would tell nothing, and long notes pass for Latin, so
    the most sung windows are asked in turn until they leave no doubt."""
    frames = min(round(WINDOW_S / FRAME_S), len(activity))
    voiced = np.convolve(activity, np.ones(frames), "valid")
    totals, asked, least = defaultdict[str, float](float), 0, voiced.max() / 2
    while asked < _MOST_WINDOWS and voiced.max() >= least:
        first = int(voiced.argmax())
        voiced[max(0, first - frames) : first + frames] = -1
        at, asked = round(first * FRAME_S * RATE), asked + 1
        for code, probability in whisper.languages_in(signal[at : at + WINDOW_S * RATE]).items():
            totals[code] += probability
        if max(totals.values()) >= _SURE * asked:
            break
    best = max(totals, key=totals.__getitem__)
    return best, totals[best] / asked
