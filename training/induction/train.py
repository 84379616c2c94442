"""Trains the models in order. Later ones learn from what the shipped earlier ones find."""

from collections.abc import Sequence
from pathlib import Path

from safetensors.numpy import save

from ...atomic import replacing
from ...errors import Refusal
from ...induction.nn.layers import WEIGHTS, shipped, shipped_ensemble
from ...progress import Progress, part_of
from .beats import train_tapping
from .chord_correction import train_chords
from .chord_notes import train_voicings
from .chorus import train_lift
from .examples.training_data import Material
from .form import train_boundaries, train_motifs
from .groove import train_groove
from .section_types import train_roles
from .vowels import train_singing

_TRAINERS = {
    "tapping": train_tapping,
    "chords": train_chords,
    "voicings": train_voicings,
    "boundaries": train_boundaries,
    "motifs": train_motifs,
    "singing": train_singing,
    "lift": train_lift,
    "roles": train_roles,
    "groove": train_groove,
}
_OTHER_NAMES = {"pulse": "tapping", "feel": "tapping"}


def train(
    material: Material, models: Sequence[str], out: Path | None, progress: Progress
) -> dict[str, dict[str, float]]:
    """Train `models`, or all of them, into `out` or over the shipped ones. Gives their figures."""
    models = [_OTHER_NAMES.get(name, name) for name in models]
    if unknown := set(models) - set(_TRAINERS):
        raise Refusal(f"There is no model {min(unknown)!r}. Choose from: {', '.join(_TRAINERS)}.")
    names = [name for name in _TRAINERS if name in models or not models]
    figures = {}
    for done, name in enumerate(names):
        share = part_of(progress, done / len(names), (done + 1) / len(names))
        weights, figures[name] = _TRAINERS[name](material, share)
        with replacing((out or WEIGHTS) / f"{name}.safetensors") as partial:
            partial.write_bytes(save(weights))
        shipped.cache_clear()
        shipped_ensemble.cache_clear()
    return figures
