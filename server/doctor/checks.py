"""The checks. Each tries the real thing, imports what it needs itself, and says what it found."""

import os
import re
import shutil
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import NamedTuple

from ...pretrained import EDITOR_MODEL, LYRICS_MODEL, PICTURE_MODEL, TEXT_MODEL

REINSTALL = "In the checkout, run: pip install --force-reinstall -c constraints.txt ."

_ROOT = Path(__file__).parents[2]
_WITH_WEIGHTS = ("induction", "audio/voice", "grammar", "planner", "renderer/diffusion")
# What the main job imports, and the other compiled parts that break apart from their package.
_IMPORTED = (
    *("numpy", "pydantic", "typer", "rich", "mcp", "av", "soundfile", "soxr", "scipy.signal"),
    *("onnx", "onnxruntime", "python_stretch", "midirenderer", "opentimelineio", "PIL.Image"),
)
_LEAST_FREE_BYTES = 2**30
_MOST_LOSSES_NAMED = 10


class Lacking(Exception):
    """Its arguments are what is wrong, and what to do about it."""


class Check(NamedTuple):
    run: Callable[[], str]
    needed: bool = True
    slow: bool = False


def _packages() -> str:
    required = [line for line in metadata.requires("musicweaver") or () if "extra ==" not in line]
    if absent := [line for line in required if not _version(re.split(r"[^\w.-]", line)[0])]:
        quoted = " ".join(f'"{line}"' for line in absent)
        raise Lacking(f"Not installed: {', '.join(absent)}.", f"Run: pip install {quoted}")
    for module in _IMPORTED:
        try:
            import_module(module)
        except Exception as error:
            raise Lacking(f"{module} does not load: {error!s:.200}", REINSTALL) from None
    return f"all {len(required)} are installed"


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _formats() -> str:
    import numpy as np

    from ...audio import AUDIO_SUFFIXES, OutputAudio, decode, write_audio
    from ...scratch import scratch_folder

    rate = 44_100
    tone = 0.5 * np.sin(np.arange(rate // 4, dtype=np.float32) / 16)[:, None]
    with scratch_folder() as folder:
        for suffix in AUDIO_SUFFIXES:
            write_audio(path := Path(folder, f"tone{suffix}"), OutputAudio([tone], rate, 1))
            if not np.isclose(decode(path).samples.std(), tone.std(), rtol=0.2):
                raise Lacking(f"A tone does not survive as {suffix}.", REINSTALL)
    return f"{' '.join(AUDIO_SUFFIXES)} are written and read back"


def _library() -> str:
    from ... import Workspace
    from ...atomic import replacing

    with Workspace() as workspace:
        with replacing(probe := workspace.home / ".doctor"):
            pass
        probe.unlink(missing_ok=True)
        free = shutil.disk_usage(workspace.home).free
        if free < _LEAST_FREE_BYTES:
            raise Lacking(
                f"The disk of {workspace.home} has {free >> 20} MB free.",
                "Make room, or set MUSICWEAVER_HOME to a folder elsewhere.",
            )
        return f"{workspace.home}: {workspace.library.song_count()} songs, {free >> 30} GB free"


def _songs() -> str:
    from ... import Workspace
    from ...tools.health import losses

    with Workspace() as workspace:
        library = workspace.library
        if (verdict := library.database.rows("PRAGMA quick_check")[0][0]) != "ok":
            raise Lacking(
                f"The database in {workspace.home} is damaged: {verdict:.200}",
                "Put back a backup of that folder, or export_song what can still be read.",
            )
        songs = [entry.song for entry in library.songs(library.song_count())]
        found = [(song.id, loss) for song in songs for loss in losses(workspace, song)]
    found.sort(key=lambda each: not each[1].is_for_good)
    named = [f"{song}: {loss.text}" for song, loss in found[:_MOST_LOSSES_NAMED]]
    named += [f"There are {len(found) - len(named)} more."] * (len(found) > len(named))
    if found and found[0][1].is_for_good:
        raise Lacking(" ".join(named), "Put back what is named, or delete those songs.")
    return " ".join(named) or f"all {len(songs)} have their files"


def _induction() -> str:
    import numpy as np

    from ...audio import Audio
    from ...induction import induce

    rate, tempo = 22_050, 120
    time_s = np.arange(8 * rate) / rate
    chord = sum(np.sin(2 * np.pi * hz * time_s) for hz in (262, 330, 392))
    noise = np.random.default_rng(0).normal(size=len(time_s))
    beats = (chord + noise) * np.exp(-12 * (time_s % (60 / tempo))) / 8
    analysis = induce(Audio(beats.astype(np.float32)[:, None], rate), tempo=tempo, meter="4/4")
    return f"madmom's models and ours find {len(analysis.program.bars)} bars in a test signal"


def _weights() -> str:
    import numpy as np
    from safetensors import safe_open

    paths = []
    for folder in (_ROOT / name / "weights" for name in _WITH_WEIGHTS):
        if not (found := [*folder.glob("*.safetensors"), *folder.glob("*.npz")]):
            raise Lacking(f"There are no weights in {folder}.", REINSTALL)
        paths += found
    for path in paths:
        try:
            with np.load(path) if path.suffix == ".npz" else safe_open(path, "numpy"):
                pass  # Both check their index against the file's length.
        except Exception as error:
            raise Lacking(f"{path} is damaged: {error!s:.200}", REINSTALL) from None
    return f"{len(paths)} files are whole"


def _soundfont() -> str:
    from ...renderer.score.synth.soundfont import bundled_soundfont, find_soundfont

    with (path := find_soundfont()).open("rb") as file:
        head = file.read(12)
    promised = int.from_bytes(head[4:8], "little")
    if head[:4] + head[8:] != b"RIFFsfbk" or path.stat().st_size < promised:
        raise Lacking(
            f"{path} is not a whole SoundFont.",
            "Set MUSICWEAVER_SOUNDFONT to a General MIDI .sf2 file, or unset it.",
        )
    if path == bundled_soundfont():
        return f"{path} (a small one: FluidR3_GM, Debian's fluid-soundfont-gm, sounds better)"
    return str(path)


def _downloaded(name: str, use: str) -> str:
    from huggingface_hub import try_to_load_from_cache

    def cached(file: str) -> bool:
        return isinstance(try_to_load_from_cache(name, file), str)

    if not (cached("config.json") and (cached("model.safetensors") or cached("pytorch_model.bin"))):
        raise Lacking(
            f"{name} is not downloaded.",
            f"It comes from Hugging Face by itself, the first time that you {use}.",
        )
    return f"{name} is downloaded"


def _editor() -> str:
    chosen = os.environ.get("MUSICWEAVER_EDITOR") or "default"
    if not chosen.startswith("default"):
        return f"MUSICWEAVER_EDITOR is {chosen}, which was not tried"
    models = (EDITOR_MODEL, TEXT_MODEL)
    return "; ".join(_downloaded(name, "edit in plain language") for name in models)


def _device() -> str:
    import torch
    import torchaudio

    from ...devices import chosen_device
    from ...renderer.diffusion.checkpoint import load_checkpoint

    load_checkpoint(device := chosen_device())
    return f"torch {torch.__version__} and torchaudio {torchaudio.__version__} run on {device}"


def _extra(package: str, extra: str, use: str) -> str:
    if version := _version(package):
        return f"{package} {version}"
    raise Lacking(
        f"{package} is not installed. It is only for {use}.",
        f'In the checkout, run: pip install ".[{extra}]"',
    )


CHECKS = {
    "packages": Check(_packages),
    "audio formats": Check(_formats),
    "library": Check(_library),
    "songs": Check(_songs),
    "shipped weights": Check(_weights),
    "listening": Check(_induction),
    "SoundFont": Check(_soundfont),
    "device": Check(_device, slow=True),
    "editor's model": Check(_editor, needed=False),
    "prompt model": Check(partial(_downloaded, TEXT_MODEL, "compose from words"), needed=False),
    "video model": Check(partial(_downloaded, PICTURE_MODEL, "compose for a video"), needed=False),
    "lyrics model": Check(partial(_downloaded, LYRICS_MODEL, "ask for sung words"), needed=False),
    "clusters": Check(partial(_extra, "ray", "ray", "batch --ray"), needed=False),
    "training": Check(partial(_extra, "pyworld-prebuilt", "train", "training"), needed=False),
}
