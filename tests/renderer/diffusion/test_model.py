import numpy as np
import pytest
import torch

from musicweaver.program import SetAttribute, apply_all
from musicweaver.renderer import Layout
from musicweaver.renderer.diffusion import Model
from musicweaver.renderer.diffusion.ddim import projected_ddim
from musicweaver.renderer.diffusion.mel import RATE, log_mel
from musicweaver.renderer.diffusion.nn.config import FRAMES_PER_S, SIZES
from musicweaver.renderer.diffusion.nn.controls import CONTROL_FEATURES, FrameTimeline, batched
from musicweaver.renderer.diffusion.nn.memory import BAR_SLOTS, Motif, MotifBank, pooled
from musicweaver.renderer.diffusion.schedule import LatentPrior, denoised
from musicweaver.renderer.score import STYLES
from support.songs import program_of

CPU = torch.device("cpu")
FRAMES = range(200, 264)  # within verse 1


def timeline_of(program):
    return FrameTimeline(program, Layout.of(program, RATE, 1))


def with_attribute(field, value):
    edit = SetAttribute(first_bar=5, last_bar=8, field=field, value=value)
    return apply_all(program_of(), [edit]).program


def random_latent(model, count, seed=0):
    shape = (count, model.config.bands, model.config.channels)
    return torch.randn(shape, generator=torch.Generator().manual_seed(seed))


def predicted(model, examples, memory_seed=0):
    bank = MotifBank(model.denoiser.projector)
    bank.store("B", random_latent(model, 64, memory_seed), torch.arange(64))
    count = len(examples)
    motif = Motif(*(torch.stack([field] * count) for field in bank.retrieve("B")))
    latent = torch.stack([random_latent(model, len(FRAMES))] * count)
    mask, steps = torch.ones(count, len(FRAMES), dtype=torch.bool), torch.full((count,), 500)
    return model.denoiser(latent, steps, mask, batched(examples, CPU), motif).mean


def test_kept_latents_are_equal_at_every_step(model):
    kept, noise = random_latent(model, 40, 1)[None], random_latent(model, 40, 2)[None]
    mask = torch.zeros(1, 40, dtype=torch.bool)
    mask[0, 10:25] = True
    seen = []

    def denoise(latent, steps):
        seen.append(latent)
        return latent.flip(1) + 1

    seen += projected_ddim(denoise, kept, mask, noise, 50)
    assert len(seen) == 100
    for latent in seen:
        assert torch.equal(latent[~mask], kept[~mask])
        assert (latent[mask] != kept[mask]).all()


def test_ddim_with_the_true_prior_draws_from_the_true_distribution():
    noise = torch.randn(1, 5000, 1, 1, generator=torch.Generator().manual_seed(0))
    prior = LatentPrior(torch.full_like(noise, 3), torch.zeros_like(noise))  # a spread of 1/e
    mask = torch.ones(1, 5000, dtype=torch.bool)
    *_, sample = projected_ddim(lambda z, t: denoised(z, prior, t), noise, mask, noise, 200)
    assert sample.mean().item() == pytest.approx(3, abs=0.02)
    assert sample.std().item() == pytest.approx(np.exp(-1), rel=0.05)


def test_the_vae_is_sharp_before_any_training(waveform):
    vae, mel = Model(SIZES["tiny"].but(blocks=1)).vae, log_mel(waveform)[None]
    vae.fit_linear_code(mel)
    assert (vae.decode(vae.encode(mel)) - mel).abs().mean() < 0.05 * mel.std()


@pytest.mark.parametrize(
    ("field", "value"),
    [("harmony", "F#m"), ("groove", "shuffle"), ("tempo", 100), ("energy", 1), ("density", 9)],
)
def test_every_field_reaches_the_prediction(model, field, value):
    before = timeline_of(program_of()).conditions(FRAMES, 2, 0)
    after = timeline_of(with_attribute(field, value)).conditions(FRAMES, 2, 0)
    assert after.controls.shape == (len(FRAMES), CONTROL_FEATURES)
    assert not torch.allclose(*predicted(model, [before, after]), atol=1e-3)


@pytest.mark.parametrize(
    ("field", "value", "part"),
    [("harmony", "F#m", "harmony control"), ("groove", "halftime", "groove control")],
)
def test_a_control_that_is_switched_off_hides_its_field(field, value, part):
    before, after = (
        FrameTimeline(program, Layout.of(program, RATE, 1), part).conditions(FRAMES, 2, 0).controls
        for program in (program_of(), with_attribute(field, value))
    )
    assert torch.equal(before, after)


def test_switching_off_the_tempo_hides_it_and_nothing_else():
    program = program_of(tempo=110 * 2**0.5)
    conditions, ablated = (
        FrameTimeline(program, Layout.of(program, RATE, 1), part)
        .conditions(FRAMES, 2, 0)
        .controls[0]
        for part in (None, "tempo control")
    )
    assert conditions[conditions != ablated].tolist() == [0.5]


def test_padding_in_a_batch_changes_nothing(model):
    short = timeline_of(program_of("verse:8:A", tempo=60)).conditions(FRAMES, 1, 0)
    long = timeline_of(program_of(tempo=200)).conditions(FRAMES, 2, 0)
    assert torch.allclose(
        predicted(model, [short, long])[0], predicted(model, [short])[0], atol=1e-4
    )


@pytest.mark.parametrize(("variation", "is_recalled"), [(0, True), (10, False)])
def test_variation_gates_the_memory(model, variation, is_recalled):
    conditions = [timeline_of(with_attribute("variation", variation)).conditions(FRAMES, 2, 0)]
    assert (
        torch.equal(predicted(model, conditions, 1), predicted(model, conditions, 2)) != is_recalled
    )


def test_a_return_at_another_tempo_has_the_same_slots():
    timeline = timeline_of(with_attribute("tempo", 80))
    slow, fast = (timeline.slots(timeline.frames_of(section)[1:-1]) for section in (2, 4))
    assert slow.unique().tolist() == fast.unique().tolist() == list(range(4 * BAR_SLOTS))
    assert len(slow) == pytest.approx(12 * FRAMES_PER_S, abs=3)


def test_the_bank_keeps_a_moving_average_of_each_slot(model):
    projector, first, second = model.denoiser.projector, *random_latent(model, 4).chunk(2)
    bank = MotifBank(projector)
    bank.store("A", first, torch.tensor([0, 1]))
    bank.store("A", second, torch.tensor([1, 2]))
    old, new = (projector(pooled(part, torch.arange(2))).tokens for part in (first, second))
    wanted = torch.stack([old[0], 0.75 * old[1] + 0.25 * new[0], new[1]])
    assert torch.allclose(bank.retrieve("A").tokens[:3], wanted, atol=1e-5)
    assert bank.retrieve("A").filled.sum() == 3
    assert not bank.retrieve("B").filled.any()


@pytest.mark.parametrize(
    ("size", "shape"), [("paper", (12, 768, 12, 16)), ("base", (6, 320, 5, 8))]
)
def test_the_sizes_are_as_published(size, shape):
    config = SIZES[size]
    assert (config.blocks, config.width, config.heads, config.memory_tokens) == shape


def test_a_base_checkpoint_is_under_50_mib():
    with torch.device("meta"):
        model = Model(SIZES["base"].but(styles=tuple(STYLES)))
    tensors = [*model.vae.state_dict().values(), *model.denoiser.state_dict().values()]
    assert 2 * sum(tensor.numel() for tensor in tensors) < 50 * 2**20
