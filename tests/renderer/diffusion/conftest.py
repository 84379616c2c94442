import pytest
import torch

from musicweaver.renderer.diffusion import Model
from musicweaver.renderer.diffusion.checkpoint import SETTING, save_checkpoint
from musicweaver.renderer.diffusion.mel import RATE, log_mel
from musicweaver.renderer.diffusion.nn.config import FRAME_SAMPLES, SIZES
from support.songs import band, program_of


@pytest.fixture(autouse=True)
def _on_the_cpu(monkeypatch):
    monkeypatch.setenv("MUSICWEAVER_DEVICE", "cpu")
    monkeypatch.delenv(SETTING, raising=False)


@pytest.fixture(scope="session")
def waveform():
    """Four bars of a band: Am F C G."""
    samples = band(program_of("verse:4:B"), RATE).mean(1)
    return torch.from_numpy(samples[: len(samples) - len(samples) % FRAME_SAMPLES])


@pytest.fixture(scope="session")
def model(waveform):
    """Untrained, but with no layer at zero, so that every input reaches the output."""
    torch.manual_seed(0)
    model = Model(SIZES["micro"].but(sampling_steps=2, guidance=1.5)).requires_grad_(False)
    model.vae.fit_linear_code(log_mel(waveform)[None])
    for weight in model.denoiser.parameters():
        weight += 0.05 * torch.randn_like(weight)
    return model


@pytest.fixture
def checkpoint(model, tmp_path, monkeypatch):
    path = tmp_path / "own" / "renderer.safetensors"
    save_checkpoint(model, path)
    monkeypatch.setenv(SETTING, str(path.parent))
    return path
