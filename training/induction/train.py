"""Trains induction's models in order. Later ones learn from the output of shipped earlier ones."""

from collections.abc import Sequence
from pathlib import Path

from safetensors.numpy import save

from ...atomic import replacing
from ...errors import Refusal
from ...induction.nn.layers import WEIGHTS, load_ensemble, load_weights
from ...progress import Progress, part_of
from .beats import train_beats
from .chord_correction import train_chords
from .chord_notes import train_chord_notes
from .chorus import train_chorus
from .examples.training_data import TrainingData
from .form import train_boundaries, train_motifs
from .groove import train_groove
from .section_types import train_section_types
from .vowels import train_vowels

# By the name of the weights' file.
_TRAINERS = {
    "tapping": train_beats,
    "chords": train_chords,
    "voicings": train_chord_notes,
    "boundaries": train_boundaries,
    "motifs": train_motifs,
    "singing": train_vowels,
    "lift": train_chorus,
    "roles": train_section_types,
    "groove": train_groove,
}
_ALIASES = {
    **dict.fromkeys(("beats", "pulse", "feel"), "tapping"),
    "vowels": "singing",
    "chorus": "lift",
    "section-types": "roles",
}


def train(
    data: TrainingData, models: Sequence[str], out: Path | None, progress: Progress
) -> dict[str, dict[str, float]]:
    """Train `models`, or all of them, into `out` or over the shipped ones. Gives their figures."""
    models = [_ALIASES.get(name, name) for name in models]
    if unknown := set(models) - set(_TRAINERS):
        known = ", ".join([*_TRAINERS, *_ALIASES])
        raise Refusal(f"There is no model {min(unknown)!r}. Choose from: {known}.")
    names = [name for name in _TRAINERS if name in models or not models]
    figures = {}
    for done, name in enumerate(names):
        share = part_of(progress, done / len(names), (done + 1) / len(names))
        weights, figures[name] = _TRAINERS[name](data, share)
        with replacing((out or WEIGHTS) / f"{name}.safetensors") as partial:
            partial.write_bytes(save(weights))
        load_weights.cache_clear()
        load_ensemble.cache_clear()
    return figures
