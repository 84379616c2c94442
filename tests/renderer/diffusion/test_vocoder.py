import pytest
import torch

from musicweaver.renderer.diffusion import codec
from musicweaver.renderer.diffusion.mel import RATE, istft, log_mel, magnitudes, stft
from musicweaver.renderer.diffusion.resample import resampled
from musicweaver.renderer.diffusion.vocoder import griffin_lim


def tone(hertz, rate, length):
    return (0.3 * torch.sin(2 * torch.pi * hertz * torch.arange(length).double() / rate)).float()


def test_istft_gives_the_samples_back(waveform):
    batch = waveform[:20_480].reshape(2, -1)
    torch.testing.assert_close(istft(stft(batch)), batch, rtol=0, atol=1e-5)


@pytest.mark.parametrize(("from_rate", "to_rate"), [(RATE, 44_100), (44_101, RATE), (RATE, 8000)])
def test_resampling_keeps_a_tone_in_phase_across_its_blocks(from_rate, to_rate):
    made = resampled(tone(997, from_rate, 9 * from_rate), from_rate, to_rate)
    error = made - tone(997, to_rate, 9 * to_rate)
    assert error[to_rate // 20 : -to_rate // 20].abs().max() < 1e-4


def test_resampling_drops_what_the_new_rate_cannot_hold():
    assert resampled(tone(12_500, 44_100, 44_100), 44_100, RATE)[2000:-2000].abs().max() < 1e-4


def test_griffin_lim_keeps_a_pitch_and_the_known_samples():
    true = tone(440, RATE, 25_600)
    known = torch.arange(len(true)) < 5000
    made = griffin_lim(magnitudes(true), true * known, known)
    assert torch.equal(made[known], true[known])
    assert torch.fft.rfft(made[~known], RATE).abs().argmax().item() == pytest.approx(440, abs=1)
    assert made[~known].std().item() == pytest.approx(true.std().item(), rel=0.05)


def test_griffin_lim_finds_phases_that_fit_true_magnitudes(waveform):
    true, nothing = magnitudes(waveform[:51_200]), torch.zeros(51_200)
    error = magnitudes(griffin_lim(true, nothing, nothing.bool())) - true
    assert 20 * torch.log10(error.norm() / true.norm()) < -21  # random first phases give about -18


@pytest.mark.parametrize("block_frames", [7, 256])
def test_blocks_make_each_unknown_sample_and_no_other(waveform, monkeypatch, block_frames):
    def marking(log_mels, kept, known):
        assert len(kept) == len(known) == 256 * len(log_mels)
        return torch.where(known, kept, 9)

    monkeypatch.setattr(codec, "_CPU_BLOCK_FRAMES", block_frames)
    wanted = waveform.clone()
    wanted[5000:-300] = 9
    unknown = slice(5000, len(waveform) - 300)
    assert torch.equal(codec.vocoded(marking, log_mel(waveform), waveform, unknown), wanted)
