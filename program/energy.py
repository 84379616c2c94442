"""What a step of `energy` is in decibels. It depends on who asks, so all four sizes stand here."""

from collections.abc import Sequence
from math import log10
from statistics import fmean

ANALYSIS_LEVELS_DB = (-48, -37, -30, -25.5, -22, -19.5, -17.5, -15.5, -13.5, -11, -8)
"""The level of the downmix that induction calls energy 0 to 10. A mastered chorus, about -10 LUFS
in stereo, is 8. Steps are 2 dB there, and widen below, so a quiet recording keeps its contrasts."""
RECORDING_STEP_DB = 1.5
"""An edit to a recording. Less than the analysis's step, since the edit changes brightness too."""
DEEP_STEP_DB, GENTLE_STEPS = 4, 3
"""Past three steps down, steps are larger, so that a recording can get under a voice-over."""
SYNTHESIZED_STEP_DB = 1.0
"""The diffusion engine's. It is near the score engine's, whose songs the model learned from:
there the arrangement and the velocities make about 0.8 dB a step."""

_STEPS_A_BEL = 5  # the analysis's 2 dB


def energy_gain_db(steps: float) -> float:
    """How much louder or softer a change of energy makes a recording."""
    deep_steps = min(0, steps + GENTLE_STEPS)
    return RECORDING_STEP_DB * (steps - deep_steps) + DEEP_STEP_DB * deep_steps


def overall_energy(energies: Sequence[int]) -> int:
    """The one energy that is as loud as these together. Loud bars count for more than soft ones."""
    return round(_STEPS_A_BEL * log10(fmean(10 ** (energy / _STEPS_A_BEL) for energy in energies)))
