"""`induce`, the entry point. It checks its input before it loads any network."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import Refusal
from ..program import clock
from ..progress import Progress, part_of, silent
from .analysis import MAX_DURATION_S, Induction
from .beats.hints import Hints

if TYPE_CHECKING:
    from ..audio import Audio

_MIN_DURATION_S = 2
_SILENT_PEAK = 1e-4  # -80 dBFS


def induce(
    audio: "Audio",
    *,
    tempo: float | None = None,
    meter: str | None = None,
    progress: Progress = silent,
) -> Induction:
    """The program of a recording. `tempo` and `meter`, where given, are obeyed."""
    hints = Hints.checked(tempo, meter)
    signal = _checked_signal(audio, hints)
    progress(0, "Finding beats and chords")

    from .assembly import assemble  # these load scipy and onnxruntime
    from .features.frames import extract_features

    features = extract_features(signal, audio.rate, part_of(progress, 0, 0.85))
    del signal
    return assemble(features, hints, audio.rate, len(audio.samples), part_of(progress, 0.85, 1))


def _checked_signal(audio: "Audio", hints: Hints) -> np.ndarray:
    if audio.duration_s > MAX_DURATION_S:
        raise Refusal(
            f"The audio lasts {clock(audio.duration_s)}, and the limit is "
            f"{MAX_DURATION_S // 3600} hours. Cut it into parts and open those."
        )
    if audio.duration_s < _MIN_DURATION_S:
        raise Refusal(
            f"No steady beat was found: the audio lasts only {audio.duration_s:.1f} s. "
            f"Open one of at least {_MIN_DURATION_S} s, with the `tempo` hint if it is that short."
        )
    from ..audio import mono  # loads av

    signal = mono(audio)
    peak = max(signal.max(), -signal.min())
    if not np.isfinite(peak):
        raise Refusal("The audio holds samples that are not numbers. Export it again.")
    if peak < _SILENT_PEAK and hints.tempo is None:
        raise Refusal(
            "No steady beat was found: the audio is silent. Check the file, or give the `tempo` "
            "hint (beats a minute) to lay a grid over it anyway."
        )
    return signal
