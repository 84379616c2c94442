import itertools
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import torch

from musicweaver.errors import Refusal
from musicweaver.progress import Cancelled
from musicweaver.renderer.diffusion import load_checkpoint
from musicweaver.renderer.diffusion.checkpoint import read_tensors, write_tensors
from musicweaver.training.diffusion import (
    RECIPES,
    Run,
    SpectrumRun,
    corpus,
    loop,
    train,
    train_spectrum,
)
from musicweaver.training.diffusion.batches import Songs, episodes
from musicweaver.training.diffusion.corpus import Corpus, Labels
from musicweaver.training.diffusion.objectives import Denoising
from support.songs import RATE, band, program_of

PROGRAM = program_of("verse:2:B verse:2:B")
RECIPE = RECIPES["micro"]._replace(songs=0, vae_steps=2, steps=6)
LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module", autouse=True)
def _on_the_cpu_with_known_labels():
    labels = Labels(program=PROGRAM, confidence=(1, 1, 0.5, 0.5))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MUSICWEAVER_DEVICE", "cpu")
        patch.setattr(corpus, "induced_labels", lambda _: labels)
        yield


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for name, gain in (("loud.wav", 1), ("soft.flac", 0.3)):
        soundfile.write(folder / name, gain * band(PROGRAM), RATE)
    (folder / "notes.mp3").write_text("not audio")
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory, recordings):
    run = Run(tmp_path_factory.mktemp("run"), "micro", RECIPE, recordings=recordings)
    lines = []
    train(run, lines.append)
    return run, lines


def batch_of(model, songs, seed):
    fields = episodes(model.config, songs, 4, np.random.default_rng(seed))
    return [field.float() if field.is_floating_point() else field for field in fields]


def denoiser_state(run):
    return read_tensors(run.folder / "denoiser.state.safetensors")[0]


def test_a_run_skips_a_bad_file_and_leaves_weights_curves_and_a_card(finished):
    run, lines = finished
    assert [line.split(":")[0] for line in lines] == ["Skipped notes.mp3", "VAE", "denoiser"]
    assert load_checkpoint(torch.device("cpu"), run.folder).config.size == "micro"
    assert (run.folder / "curves.csv").read_text().splitlines()[-1].startswith("denoiser,6,")
    assert (run.folder / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert "model-labelled" in (run.folder / "README.md").read_text()


@pytest.mark.parametrize("momentum_key", ["momentum", "momentum_buffer"])  # ours, and torch's
def test_a_resumed_run_ends_on_exactly_the_same_state(
    finished, tmp_path, monkeypatch, momentum_key
):
    def stop_early(share, stage):
        if stage == "Training the denoiser, step 3":
            raise Cancelled

    monkeypatch.setattr(loop, "_SAVE_EVERY_S", 0)
    whole, lines = finished[0], []
    halves = Run(tmp_path / "run", "micro", RECIPE, recordings=whole.recordings)
    with pytest.raises(Cancelled):
        train(halves, lines.append, stop_early)
    path = halves.folder / "denoiser.state.safetensors"
    tensors, metadata = read_tensors(path)
    renamed = {name.replace("momentum", momentum_key): value for name, value in tensors.items()}
    write_tensors(path, renamed, metadata)
    train(halves, lines.append)

    assert "denoiser: resuming after step 3" in lines
    states = [read_tensors(run.folder / "denoiser.state.safetensors") for run in (whole, halves)]
    torch.testing.assert_close(states[0][0], states[1][0], rtol=0, atol=0)
    assert states[0][1] == states[1][1]


def test_confidence_weighs_the_loss_and_every_weight_is_trained(finished, tmp_path):
    folder = shutil.copytree(finished[0].folder / "corpus", tmp_path / "corpus")
    paths = sorted(folder.glob("*.json"))
    model = load_checkpoint(torch.device("cpu"), finished[0].folder)
    objective = Denoising(type(model.denoiser)(model.config))
    objective.network.load_state_dict(model.denoiser.state_dict())

    def loss_at(confidence):
        for path in paths:
            path.write_text(Labels(program=PROGRAM, confidence=[confidence] * 4).model_dump_json())
        songs = Songs(Corpus(folder), [path.stem for path in paths])
        torch.manual_seed(0)
        return objective(*batch_of(model, songs, 0))

    assert loss_at(0.25).item() == pytest.approx(loss_at(1).item() / 4)
    loss_at(1).backward()
    assert [name for name, weight in objective.named_parameters() if not weight.grad.any()] == []


def test_workers_change_nothing_but_who_does_the_work(finished, tmp_path):
    run, lines = replace(finished[0], folder=tmp_path / "run", workers=1), []
    train(run, lines.append)
    assert lines[0].startswith("Skipped notes.mp3")
    torch.testing.assert_close(denoiser_state(run), denoiser_state(finished[0]), rtol=0, atol=0)


def test_a_limit_in_minutes_ends_a_run_and_counts_over_its_starts(finished, tmp_path, monkeypatch):
    folder, lines = shutil.copytree(finished[0].folder, tmp_path / "run"), []
    for path in folder.glob("corpus/*.controls.npy"):  # as a run from before they were stored
        path.unlink()
    monkeypatch.setattr(loop, "time", SimpleNamespace(monotonic=itertools.count(0, 20).__next__))
    run = replace(finished[0], folder=folder, recipe=RECIPE._replace(steps=1000, minutes=1))
    train(run, lines.append)
    assert lines[-1].startswith("denoiser: step 9,") and lines[-1].endswith("20000 ms a step")
    train(run, lines.append)
    assert lines[-1] == "denoiser: resuming after step 9"


def test_the_denoisers_step_compiles_once_and_whole(finished):
    folder, graphs = finished[0].folder, []
    model = load_checkpoint(torch.device("cpu"), folder)
    songs = Songs(Corpus(folder / "corpus"), [path.stem for path in folder.glob("corpus/*.json")])

    def noting(graph, _):
        graphs.append(graph)
        return graph

    step = torch.compile(Denoising(model.denoiser), backend=noting, fullgraph=True, dynamic=False)
    assert all(step(*batch_of(model, songs, seed)).isfinite() for seed in range(4))
    assert len(graphs) == 1


def test_the_spectrum_network_learns_and_is_loaded_with_its_run(finished, tmp_path):
    folder, lines = shutil.copytree(finished[0].folder, tmp_path / "run"), []
    run = SpectrumRun(folder, songs=0, steps=1, batch=2, recordings=finished[0].recordings)
    train_spectrum(run, lines.append)
    train_spectrum(replace(run, steps=6), lines.append)

    assert "spectrum: resuming after step 1" in lines
    first, last = np.loadtxt(folder / "spectrum/curves.csv", delimiter=",", skiprows=1, usecols=3)
    assert last < first
    loaded = load_checkpoint(torch.device("cpu"), folder).spectrum.levels.weight
    assert torch.equal(
        loaded.half(), read_tensors(folder / "spectrum.safetensors")[0]["levels.weight"]
    )
    with pytest.raises(Refusal, match=r"holds no renderer\.safetensors"):
        train_spectrum(replace(run, folder=run.recordings), print)


@pytest.mark.cuda
def test_cuda_trains_every_stage_with_workers_and_resumes(recordings, tmp_path, monkeypatch):
    monkeypatch.setenv("MUSICWEAVER_DEVICE", "cuda")
    run, lines = Run(tmp_path / "run", "micro", RECIPE, recordings=recordings, workers=2), []
    train(run, lines.append)
    train(replace(run, recipe=RECIPE._replace(steps=60)), lines.append)
    assert lines[-2] == "denoiser: resuming after step 6"
    assert lines[-1].startswith("denoiser: step 60,")
    train_spectrum(SpectrumRun(run.folder, 0, 4, 2, recordings=recordings, workers=2), lines.append)
    assert lines[-1].startswith("spectrum: step 4,")
    assert load_checkpoint(torch.device("cuda", 0), run.folder).config.size == "micro"


def test_a_folder_that_does_not_fit_is_refused(finished, recordings, tmp_path):
    with pytest.raises(Refusal, match="began with --size micro, not tiny"):
        train(Run(finished[0].folder, "tiny", RECIPE), print)
    with pytest.raises(Refusal, match="in use for something else"):
        train(Run(recordings, "micro", RECIPE), print)
    with pytest.raises(Refusal, match="needs two usable songs"):
        train(Run(tmp_path / "run", "micro", RECIPE), print)


def test_two_processes_train_and_resume(tmp_path):
    def torchrun(steps):
        with socket.create_server((LOOPBACK, 0)) as free:
            port = free.getsockname()[1]
        launch = f"--nproc-per-node 2 --master-addr {LOOPBACK} --master-port {port} --no-python"
        options = f"--size micro --songs 2 --vae-steps 1 --steps {steps}"
        musicweaver = shutil.which("musicweaver", path=Path(sys.executable).parent)
        command = [sys.executable, "-m", "torch.distributed.run", *launch.split(), musicweaver]
        command += ["train", "renderer", str(tmp_path / "run"), *options.split()]
        interface = "lo0" if sys.platform == "darwin" else "lo"
        environment = {**os.environ, "GLOO_SOCKET_IFNAME": interface}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return [line.split(",")[0] for line in done.stdout.splitlines()]

    assert torchrun(2) == ["VAE: step 1", "denoiser: step 2"]
    assert torchrun(4)[-2:] == ["denoiser: resuming after step 2", "denoiser: step 4"]
