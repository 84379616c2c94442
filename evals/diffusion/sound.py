"""How near the renderer's sound is to the score engine's, on unseen programs.

The round trip's error is spectral convergence (Sturmel and Daudet, 2011): the energy of the
difference between two STFT magnitudes, over that of the true one. It is the mean over the programs,
in decibels, and lower is better. The Fréchet distance is that of renders from noise.
"""

from typing import NamedTuple

import numpy as np
import torch

from ...audio import Audio, mono
from ...progress import Progress, silent
from ...renderer.diffusion import Model
from ...renderer.diffusion.mel import BIN_HZ, magnitudes
from ..metrics.frechet import frechet_distance, log_mel_statistics
from .conditions import round_trip, sampled, score_render, unseen_programs

_HIGH_HZ = 1000


class Sound(NamedTuple):
    round_trip_db: float
    round_trip_above_1_khz_db: float
    frechet_distance: float


def sound(model: Model, count: int, seed: int = 0, progress: Progress = silent) -> Sound:
    errors_db, true_rows, made_rows = [], [], []
    for done, program in enumerate(unseen_programs(count, seed)):
        progress(done / count, "Comparing sounds")
        source = score_render(program)
        back = round_trip(source, model)
        errors_db.append([spectral_convergence_db(source, back, hz) for hz in (0, _HIGH_HZ)])
        true_rows.append(log_mel_statistics(mono(source)))
        made_rows.append(log_mel_statistics(mono(sampled(program, model))))
    whole_db, high_db = np.mean(errors_db, 0).tolist()
    return Sound(whole_db, high_db, frechet_distance(np.vstack(true_rows), np.vstack(made_rows)))


def spectral_convergence_db(true: Audio, found: Audio, lowest_hz: float) -> float:
    """Both are at 24 kHz, and of one length."""
    wanted, got = (
        magnitudes(torch.from_numpy(mono(audio)))[:, round(lowest_hz / BIN_HZ) :]
        for audio in (true, found)
    )
    return float(20 * torch.log10((got - wanted).norm() / wanted.norm()))
