"""Runs the measures that are asked for."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ...errors import Refusal
from ...progress import Progress, silent
from . import (
    audibility,
    band_following,
    likelihood,
    locality,
    prompt_following,
    validity,
    video_cuts,
)

Figures = dict[str, float]

_PLAIN: dict[str, Callable[[], Figures]] = {
    "validity": lambda: validity.sampled_validity(1000),
    "following": prompt_following.on_requests,
    "band": band_following.on_prompts,
    "phrases": band_following.on_forms,
    "cuts": lambda: video_cuts.on_synthetic_videos(20),
    "hearing": lambda: audibility.on_renders(seed=2),
    "locality": lambda: locality.edits_on_generated_songs(4),
}
_ON_CORPORA: dict[str, Callable[[Path], Figures]] = {
    "likelihood": likelihood.held_out_nats,
    "captions": prompt_following.on_musiccaps,
}
MEASURES = (*_PLAIN, *_ON_CORPORA)


def evaluate(
    measures: Sequence[str], corpora: Path | None, progress: Progress = silent
) -> Iterator[tuple[str, Figures]]:
    """With no measure named, all that can be taken."""
    measures = measures or (MEASURES if corpora else list(_PLAIN))
    for name in measures:
        if name not in MEASURES:
            raise Refusal(f"There is no measure {name!r}. Choose from {', '.join(MEASURES)}.")
        if name in _ON_CORPORA and corpora is None:
            raise Refusal(f"The measure {name} needs the corpora. Give their folder.")
    for index, name in enumerate(measures):
        progress(index / len(measures), f"Measuring {name}")
        yield (
            name,
            _ON_CORPORA[name](corpora) if corpora and name in _ON_CORPORA else _PLAIN[name](),
        )
