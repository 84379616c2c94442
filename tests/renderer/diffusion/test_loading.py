import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.renderer.diffusion import chosen_device, load_checkpoint
from musicweaver.renderer.diffusion.checkpoint import (
    SHIPPED,
    SPECTRUM_FILE_NAME,
    read_tensors,
    write_tensors,
)

CPU = torch.device("cpu")
KEY = "musicweaver.renderer"


def test_a_checkpoint_brings_back_its_model(model, checkpoint):
    loaded = load_checkpoint(CPU)
    assert loaded.config == model.config
    for name, tensor in model.state_dict().items():
        if not name.startswith("spectrum."):
            assert torch.equal(loaded.state_dict()[name], tensor.half().float())


def test_a_checkpoint_has_the_spectrum_network_beside_it_or_else_the_shipped_one(model, checkpoint):
    shipped = read_tensors(SHIPPED.with_name(SPECTRUM_FILE_NAME))[0]["embed.weight"]
    assert torch.equal(load_checkpoint(CPU).spectrum.embed.weight, shipped.float())

    own, tensors = checkpoint.with_name(SPECTRUM_FILE_NAME), model.spectrum.state_dict()
    write_tensors(own, tensors, {})
    assert torch.equal(load_checkpoint(CPU).spectrum.embed.weight, tensors["embed.weight"])

    write_tensors(own, {"other": torch.ones(1)}, {})
    with pytest.raises(Refusal, match=r"spectrum.safetensors does not match.*train spectrum"):
        load_checkpoint(CPU)


def test_a_missing_checkpoint_names_the_setting(checkpoint):
    checkpoint.unlink()
    with pytest.raises(Refusal, match=r"no renderer checkpoint at .*MUSICWEAVER_CHECKPOINT"):
        load_checkpoint(CPU)


def test_a_pickle_is_not_loaded(model, checkpoint):
    torch.save(model.state_dict(), checkpoint)
    with pytest.raises(Refusal, match="cannot be read as safetensors"):
        load_checkpoint(CPU)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda tensors, facts: facts.pop(KEY), "not a renderer checkpoint"),
        (lambda tensors, facts: facts.update({KEY: "{"}), "configuration .* is unusable"),
        (
            lambda tensors, facts: facts.update({KEY: facts[KEY].replace(":32,", ":64,")}),
            "does not match its configuration",
        ),
        (lambda tensors, facts: tensors.pop("vae.centre"), "does not match .* 'vae.centre'"),
        (lambda tensors, facts: tensors.update(extra=torch.ones(1)), "does not match .* 'extra'"),
        (lambda tensors, facts: tensors["vae.centre"].fill_(torch.nan), "not numbers"),
    ],
)
def test_a_mismatched_checkpoint_is_refused(checkpoint, damage, message):
    tensors, facts = read_tensors(checkpoint)
    damage(tensors, facts)
    write_tensors(checkpoint, tensors, {"other": "", **facts})
    with pytest.raises(Refusal, match=message):
        load_checkpoint(CPU)


@pytest.mark.parametrize(
    ("gpus", "mps", "setting", "chosen"),
    [
        (0, False, "", "cpu"),
        (0, True, "auto", "mps"),
        (2, False, "", "cuda:0"),
        (2, False, "CUDA:1", "cuda:1"),
        (2, False, "cpu", "cpu"),
        (0, False, "cuda", None),
        (1, False, "cuda:1", None),
        (1, False, "mps", None),
        (1, False, "toaster", None),
    ],
)
def test_the_device_is_the_one_asked_for_or_the_fastest(monkeypatch, gpus, mps, setting, chosen):
    monkeypatch.setattr(torch.cuda, "device_count", lambda: gpus)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: mps)
    monkeypatch.setenv("MUSICWEAVER_DEVICE", setting)
    if chosen:
        assert chosen_device() == torch.device(chosen)
    else:
        with pytest.raises(Refusal, match=r"no such device.*choose from: .*cpu"):
            chosen_device()
