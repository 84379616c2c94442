"""The shipped checkpoint, checked without madmom so that the tests stay quick."""

import copy

import numpy as np
import pytest
import torch

from musicweaver.evals.diffusion.conditions import round_trip, sampled, score_render
from musicweaver.evals.diffusion.recurrence import section_similarity, with_return
from musicweaver.evals.diffusion.sound import spectral_convergence_db
from musicweaver.program import bar_times, parse_harmony
from musicweaver.renderer.diffusion import load_checkpoint
from musicweaver.renderer.diffusion.nn.spectrum import SpectrumNetwork
from support.songs import program_of

PROGRAM = program_of("verse:4:B", tempo=140)


@pytest.fixture(scope="module")
def shipped():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MUSICWEAVER_CHECKPOINT", raising=False)
        return load_checkpoint(torch.device("cpu"))


def test_each_bar_sounds_its_chord(shipped):
    audio, lines_s = sampled(PROGRAM, shipped), bar_times(PROGRAM)
    for bar, start_s, stop_s in zip(PROGRAM.bars, lines_s, lines_s[1:], strict=False):
        samples = audio.samples[round(start_s * audio.rate) : round(stop_s * audio.rate), 0]
        hertz = np.fft.rfftfreq(len(samples), 1 / audio.rate)
        in_band = (hertz > 250) & (hertz < 2000)
        classes = np.round(12 * np.log2(hertz[in_band] / 440) + 9).astype(int) % 12
        power = np.bincount(classes, np.abs(np.fft.rfft(samples))[in_band] ** 2)
        assert power[list(parse_harmony(bar.harmony)[0].pitch_classes)].sum() > power.sum() / 2


def test_a_return_is_most_alike_with_the_memory_and_no_variation(shipped):
    def similarity_at(variation, without=None):
        program = with_return(PROGRAM, variation)
        return section_similarity(program, sampled(program, shipped, without=without), 1, 3)

    assert similarity_at(0) > max(similarity_at(10), similarity_at(0, "motif memory"))


def test_the_spectrum_network_sharpens_the_round_trip(shipped):
    source, untrained = score_render(program_of("verse:2:B", tempo=140)), copy.deepcopy(shipped)
    untrained.spectrum = SpectrumNetwork()  # which spreads each mel evenly
    sharp_db, flat_db = (
        spectral_convergence_db(source, round_trip(source, model), 1000)
        for model in (shipped, untrained)
    )
    assert sharp_db < flat_db - 4
