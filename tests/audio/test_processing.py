import numpy as np
import pytest
import torch

from musicweaver.audio import Piece, Track
from musicweaver.audio.dsp.eq import keeping_pitch_classes, tuning_cents
from musicweaver.audio.dsp.fades import crossfade
from musicweaver.audio.dsp.limiter import CEILING, limited
from musicweaver.audio.dsp.stft import istft, stft
from musicweaver.audio.dsp.stretch import stretched
from musicweaver.audio.separation import separate
from musicweaver.audio.voice import find_voice
from musicweaver.audio.voice.detector import forward
from musicweaver.training.voice.network import VoiceNetwork
from support.signals import chroma, level_db
from support.singer import sung
from support.songs import RATE, band, program_of

NOISE = np.random.default_rng(0).normal(0, 0.1, (2 * RATE, 2)).astype(np.float32)


def tone(hz):
    return np.tile(0.3 * np.sin(2 * np.pi * hz / RATE * np.arange(2 * RATE))[:, None], 2).astype(
        "f4"
    )


def test_a_track_reads_across_pieces_and_past_its_end():
    arrays = {"a": np.arange(10.0)[:, None], "b": -np.ones((2, 1))}
    track = Track([Piece("a", 2, 3), Piece("a", 5, 3)], 1, arrays.get).overlaid(1, Piece("b", 0, 2))
    assert track.read(0, 8)[:, 0].tolist() == [2, -1, -1, 5, 6, 7, 0, 0]
    assert len(track.pieces) == 3


def test_the_transform_inverts():
    assert np.allclose(istft(stft(NOISE, 1024), len(NOISE)), NOISE, atol=1e-5)


@pytest.mark.parametrize("incoming", [NOISE, NOISE[::-1]], ids=["matching", "unrelated"])
def test_a_crossfade_holds_its_level(incoming):
    middle = crossfade(NOISE, incoming)[RATE - 2000 : RATE + 2000]
    assert level_db(middle) == pytest.approx(level_db(NOISE), abs=0.3)


def test_the_limiter_touches_only_the_peaks():
    loud = NOISE.copy()
    loud[RATE] = 3
    held = limited(loud, RATE)
    assert np.abs(held).max() <= CEILING + 1e-6
    assert np.array_equal(held[: RATE * 9 // 10], loud[: RATE * 9 // 10])


def test_stretching_sets_length_and_pitch_apart():
    result = stretched(tone(440), RATE, 50_001, semitones=3)
    assert len(result) == 50_001
    assert chroma(result, RATE).argmax() == 0


def test_tuning_is_measured_in_cents():
    assert tuning_cents(tone(880 * 2 ** (-30 / 1200)), RATE) == pytest.approx(-30, abs=4)


def test_only_the_wanted_notes_are_kept():
    assert chroma(keeping_pitch_classes(tone(440) + tone(523.25), [0], RATE, 0), RATE)[0] > 0.99


def test_stems_add_up_and_part_clicks_from_a_tone():
    clicks = NOISE * (np.arange(2 * RATE) % (RATE // 2) < 200)[:, None] * 4
    stems = separate(tone(220) + clicks, RATE)
    assert np.allclose(sum(stems), tone(220) + clicks, atol=1e-5)
    assert level_db(stems.drums - clicks) < level_db(clicks) - 6


def test_the_voice_is_found_over_a_band():
    mix = band(program_of("verse:4:B"))
    mix[2 * RATE : 4 * RATE] += sung(2)
    activity = find_voice(mix, RATE).activity
    assert activity[135:240].mean() > 0.6
    assert activity[280:].mean() < 0.2


def test_the_numpy_network_is_the_torch_one():
    torch.manual_seed(0)
    network, features = VoiceNetwork(), torch.randn(1, 2, 40, 128)
    weights = {name: value.numpy() for name, value in network.state_dict().items()}
    assert np.allclose(
        forward(features[0].numpy(), weights), network(features)[0].detach(), atol=1e-4
    )
