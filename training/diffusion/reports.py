"""What a run writes for people to read: its curves and its model card."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from ...atomic import replacing
from ...renderer.diffusion.checkpoint import FILE_NAME, SPECTRUM_FILE_NAME
from ...renderer.diffusion.nn.config import Config
from ...renderer.score.synth.soundfont import find_soundfont
from .batches import Songs
from .corpus import SYNTHETIC_PREFIX
from .loop import Trainer


def write_curves(folder: Path, trainers: Sequence[Trainer]) -> None:
    rows = ["stage,step,training_loss,validation_loss"]
    figure = Figure(figsize=(5 * len(trainers), 3.5), layout="constrained")
    for number, trainer in enumerate(trainers, 1):
        rows += [",".join(map(str, (trainer.stage.name, *point))) for point in trainer.curve]
        axes = figure.add_subplot(1, len(trainers), number, title=trainer.stage.name, xlabel="step")
        steps = [point.step for point in trainer.curve]
        axes.plot(steps, [point.training_loss for point in trainer.curve], ".-", label="training")
        axes.plot(steps, [p.validation_loss for p in trainer.curve], ".-", label="validation")
        axes.legend()
    with replacing(folder / "curves.csv") as scratch:
        scratch.write_text("\n".join(rows) + "\n", encoding="utf-8")
    with replacing(folder / "curves.png") as scratch:
        figure.savefig(scratch, format="png")


def write_card(folder: Path, config: Config, trainers: Sequence[Trainer], training: Songs) -> None:
    summary = (
        f"`{FILE_NAME}` holds a mel-VAE and a GL-DiT of {config.blocks} blocks, width "
        f"{config.width}, with their configuration. It turns a program into mono audio at 24 kHz."
    )
    _write_card(folder, f"renderer, size `{config.size}`", summary, trainers, training)


def write_spectrum_card(folder: Path, trainer: Trainer, training: Songs) -> None:
    summary = f"`{SPECTRUM_FILE_NAME}` turns the mels that the VAE decodes into STFT magnitudes."
    _write_card(folder, "spectrum network", summary, [trainer], training)


def _write_card(
    folder: Path, title: str, summary: str, trainers: Sequence[Trainer], training: Songs
) -> None:
    synthetic = sum(name.startswith(SYNTHETIC_PREFIX) for name in training.names)
    lines = [
        f"# MusicWeaver {title}",
        "",
        summary,
        "",
        "| part | parameters | steps | batch a process | validation loss |",
        "| --- | --- | --- | --- | --- |",
    ]
    for trainer in trainers:
        count = sum(weight.numel() for weight in trainer.averaged.network.parameters())
        lines.append(
            f"| {trainer.stage.name} | {count:,} | {trainer.step:,} | {trainer.stage.batch} "
            f"| {trainer.curve[-1].validation_loss:.4f} |"
        )
    lines += ["", f"It was trained on {training.duration_s / 3600:.2f} hours of audio:", ""]
    if synthetic:
        font = find_soundfont().name
        lines.append(f"- {synthetic} random programs, played by the score engine on `{font}`.")
    if recorded := len(training.names) - synthetic:
        lines.append(
            f"- {recorded} recordings, model-labelled by induction. "
            "Their licences decide whether these weights may be shared."
        )
    with replacing(folder / "README.md") as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")
