"""Downbeat probabilities of given beats, from madmom's beat-synchronous bar networks.

They read the chords' progress and the drums' pattern over many bars, and they learned from
recordings. That tells a bar line from the middle of a bar where accents alone do not.
"""

import numpy as np

from ..features import madmom_models
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pitch import HARMONY_FPS
from ..features.pooling import means, subdivided, unit
from ..features.spectrogram import FPS, chroma_of, partials_of, spectral_flux

_CHROMA_FLOOR = 0.2  # they learned from spectra, in which no pitch class is ever silent
# How far each series' spans are moved, so that a change on the beat falls inside that beat.
_CHROMA_SHIFT_S, _NOTES_SHIFT_S, _ONSETS_SHIFT_S = 0.03, -0.01, -0.025


def downbeat_probabilities(edges_s: np.ndarray, features: Features) -> np.ndarray:
    """(beats, 3): the probability of a downbeat by the chords, by the notes and by the onsets."""
    count, halves_s = len(edges_s) - 1, subdivided(edges_s, 2)
    chords = means(features.chroma, HARMONY_FPS, halves_s + _CHROMA_SHIFT_S) + _CHROMA_FLOOR
    notes = means(chroma_of(partials_of(features.notes)), SPECTRUM_FPS, halves_s + _NOTES_SHIFT_S)
    quarters_s = subdivided(edges_s, 4) + _ONSETS_SHIFT_S
    onsets = means(spectral_flux(features.timbre), SPECTRUM_FPS, quarters_s)
    return np.column_stack(
        [
            madmom_models.downbeats_by_harmony(unit(chords).reshape(count, 2, 12), range(3)),
            madmom_models.downbeats_by_harmony(
                unit(notes + 1e-4).reshape(count, 2, 12), range(3, 6)
            ),
            madmom_models.downbeats_by_rhythm(onsets.reshape(count, -1) * SPECTRUM_FPS / FPS),
        ]
    )
