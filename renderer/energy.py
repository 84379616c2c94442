"""How much louder or softer a change of energy makes a recording."""

ENERGY_STEP_DB = 1.5
_GENTLE_STEPS, _DEEP_STEP_DB = 3, 4  # further steps down are larger, to get under a voice-over


def energy_gain_db(steps: float) -> float:
    deep_steps = min(0, steps + _GENTLE_STEPS)
    return ENERGY_STEP_DB * (steps - deep_steps) + _DEEP_STEP_DB * deep_steps
