"""How alike a motif and its return sound, with and without the memory, as `variation` rises.

Similarity is the correlation of the two sections' log mels, after each bin's mean is taken off so
that a shared timbre counts for nothing. The sections have the same chords and groove, which alone
make them somewhat alike.
"""

import numpy as np
import torch

from ...audio import Audio, mono
from ...program import Program
from ...progress import Progress, silent
from ...renderer.diffusion import Model, Part
from ...renderer.diffusion.mel import log_mel
from ...renderer.interface import Layout
from .conditions import sampled, unseen_programs

VARIATIONS = (0, 3, 7, 10)

_MOTIF_BARS, _INTERLUDE_BARS = 3, 2


def recurrence(
    model: Model, count: int, seed: int = 0, progress: Progress = silent
) -> dict[str, list[float]]:
    """The similarity in each of `count` programs, by condition."""
    conditions: dict[str, tuple[int, Part | None]] = {
        f"memory, variation {level}": (level, None) for level in VARIATIONS
    }
    conditions["no memory, variation 0"] = (0, "motif memory")
    found: dict[str, list[float]] = {name: [] for name in conditions}
    for done, source in enumerate(unseen_programs(count, seed)):
        progress(done / count, "Comparing returns")
        for name, (variation, without) in conditions.items():
            program = with_return(source, variation)
            found[name].append(
                section_similarity(program, sampled(program, model, without=without), 1, 3)
            )
    return found


def ordered_count(found: dict[str, list[float]]) -> int:
    """In how many programs the memory raises the similarity, and more variation lowers it."""
    *by_variation, without_memory = np.array(list(found.values()))
    falls = (np.diff(by_variation, axis=0) < 0).all(0)
    return int((falls & (by_variation[0] > without_memory)).sum())


def with_return(source: Program, variation: int) -> Program:
    """The form ABA, from the first and last bars of `source`."""
    motif, interlude = source.bars[:_MOTIF_BARS], source.bars[-_INTERLUDE_BARS:]
    first = source.sections[0].but(bars=len(motif), motif="A")
    return source.but(
        sections=[first, source.sections[-1].but(bars=len(interlude), motif="B"), first],
        bars=[*motif, *interlude, *(bar.but(variation=variation) for bar in motif)],
    )


def section_similarity(program: Program, audio: Audio, section: int, other: int) -> float:
    """From -1 to 1, for two sections of one length."""
    layout, waveform = Layout.of(program, audio.rate, 1), torch.from_numpy(mono(audio))
    spans = (program.span(section), program.span(other))
    mels = [log_mel(waveform[slice(*layout.window(span[0], span[-1]))]) for span in spans]
    return float(np.corrcoef([(mel - mel.mean(0)).flatten().numpy() for mel in mels])[0, 1])
