"""Keeping sung words clear where the voice cannot be separated well.

The masks find only the voice's strongest partials, and words need the consonants and formants that
they miss. So while someone sings, much of the mix is kept, and new parts make way for it.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ....audio import Samples
from ....audio.dsp.stft import OVERLAP, Magnitudes, istft, stft, window_samples
from ....audio.voice import FRAME_S, find_voice

_WINDOW_S = 0.046
_HELD_FRAMES, _EASED_FRAMES = 19, 9  # 0.3 s bridges the consonants, which the detector misses
_VOICE_FROM_HZ = (100, 200)
_CONSONANTS_FROM_HZ = (1500, 3000)  # these say little about the chord, so all of them is kept
_LEAST_KEPT = 0.2
_FORMANTS_FROM_HZ = (700, 1400)
_FORMANT_DUCKING, _PARTIAL_DUCKING = 0.9, 0.7


class VoiceShelter:
    """Filters for audio that is as long as `mix`."""

    def __init__(self, mix: Samples, rate: int) -> None:
        self._size = size = window_samples(rate, _WINDOW_S)
        hop, hz = size // OVERLAP, np.fft.rfftfreq(size, 1 / rate)
        times_s, voice = np.arange(len(mix) // hop + 1) * hop / rate, find_voice(mix, rate)
        held = uniform_filter1d(maximum_filter1d(voice.activity, _HELD_FRAMES), _EASED_FRAMES)
        sung = np.interp(times_s / FRAME_S, np.arange(len(held)), held).astype(np.float32)[:, None]
        share = voice.share_at(times_s, hz)

        def rising(edges_hz: tuple[int, int]) -> Magnitudes:
            return np.interp(hz, edges_hz, [0, 1]).astype(np.float32)

        likely = np.maximum(np.sqrt(share), _LEAST_KEPT * sung) * rising(_VOICE_FROM_HZ)
        self._kept = np.maximum(likely, sung * rising(_CONSONANTS_FROM_HZ))
        self._room = 1 - _FORMANT_DUCKING * sung * rising(_FORMANTS_FROM_HZ)
        self._room *= 1 - _PARTIAL_DUCKING * share
        self._unsung = (1 - sung) * (1 - self._kept)

    def near_the_voice(self, samples: Samples) -> Samples:
        """What may belong to the voice."""
        return self._filtered(samples, self._kept)

    def between_phrases(self, samples: Samples) -> Samples:
        """What surely does not."""
        return self._filtered(samples, self._unsung)

    def making_room(self, samples: Samples) -> Samples:
        return self._filtered(samples, self._room)

    def _filtered(self, samples: Samples, gain: Magnitudes) -> Samples:
        return istft(stft(samples, self._size) * gain, len(samples))
