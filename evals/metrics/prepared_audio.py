"""Audio as the paper's protocol prepares it: mono, 24 kHz, and at one loudness."""

from functools import cached_property

import numpy as np
from pyloudnorm import Meter

from ... import induction
from ...audio import Audio
from ...errors import Refusal
from .features import RATE, SpectralFeatures, signal_of

_TARGET_LUFS = -16
SHORTEST_S = 1


class PreparedAudio:
    """Metrics that are given the same instance share its work, which is done on first use."""

    def __init__(self, audio: Audio, *, gain: float | None = None) -> None:
        """With `gain`, the audio is scaled by that and not to the common loudness."""
        self.audio = checked(audio)
        self._given_gain = gain

    @cached_property
    def gain(self) -> float:
        if self._given_gain is not None:
            return self._given_gain
        loudness_lufs = Meter(RATE).integrated_loudness(self._unscaled)
        return float(10 ** ((_TARGET_LUFS - loudness_lufs) / 20)) if loudness_lufs > -np.inf else 1

    @property
    def signal(self) -> np.ndarray:
        return self._unscaled * np.float32(self.gain)

    @cached_property
    def features(self) -> SpectralFeatures:
        return SpectralFeatures(self.signal)

    @cached_property
    def induced(self) -> induction.Induction | None:
        """What induction finds with no hints. None where it finds no beat."""
        return self.induced_at(None, None)

    def induced_at(self, tempo: float | None, meter: str | None) -> induction.Induction | None:
        try:
            return induction.induce(Audio(self.signal[:, None], RATE), tempo=tempo, meter=meter)
        except Refusal:
            return None

    @cached_property
    def _unscaled(self) -> np.ndarray:
        return signal_of(self.audio)


def checked(audio: Audio) -> Audio:
    """`audio`, if it can be measured. Silence can."""
    if audio.samples.ndim != 2 or not audio.channels or audio.rate <= 0:
        raise Refusal("Audio needs samples of shape (samples, channels), and a rate above 0.")
    if not SHORTEST_S <= audio.duration_s <= induction.MAX_DURATION_S:
        raise Refusal(
            f"The audio lasts {audio.duration_s:.2f} s. "
            f"A measure needs {SHORTEST_S} to {induction.MAX_DURATION_S} s."
        )
    if not np.isfinite(audio.samples).all():
        raise Refusal("The audio holds samples that are not numbers. Export it again.")
    return audio
