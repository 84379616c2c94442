"""A trained renderer on disk: a safetensors file with its configuration. It runs no code.

The spectrum network has a file of its own. It reads mels, so the shipped one serves any checkpoint
that has none beside it.
"""

import os
from functools import lru_cache
from pathlib import Path

import torch
from pydantic import ValidationError
from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor, nn

from ...atomic import replacing
from ...errors import Refusal
from ...program import explain
from .nn.config import Config
from .nn.dit import GLDiT
from .nn.spectrum import SpectrumNetwork
from .nn.vae import MelVAE

SETTING = "MUSICWEAVER_CHECKPOINT"
FILE_NAME = "renderer.safetensors"
SPECTRUM_FILE_NAME = "spectrum.safetensors"
SHIPPED = Path(__file__).with_name("weights") / FILE_NAME

_CONFIG_KEY = "musicweaver.renderer"
_REMEDY = f"Set {SETTING} to a folder that `musicweaver train renderer` wrote."
_SPECTRUM_REMEDY = "Train it again with `musicweaver train spectrum`, or remove it."


class Model(nn.Module):
    def __init__(self, config: Config) -> None:
        super().__init__()
        self.config = config
        self.vae = MelVAE(config)
        self.denoiser = GLDiT(config)
        self.spectrum = SpectrumNetwork()

    @property
    def device(self) -> torch.device:
        return self.vae.centre.device


def save_checkpoint(model: Model, path: Path) -> None:
    tensors = {name: tensor.half() for name, tensor in _in_one_file(model).state_dict().items()}
    write_tensors(path, tensors, {_CONFIG_KEY: model.config.model_dump_json()})


def checkpoint_path(path: Path | None = None) -> Path:
    """The file at `path`, or else the one that the setting names, or else the shipped one."""
    path = path or Path(os.environ.get(SETTING) or SHIPPED).expanduser()
    path = path / FILE_NAME if path.is_dir() else path
    if not path.is_file():
        raise Refusal(f"There is no renderer checkpoint at {path}. {_REMEDY}")
    return path


def load_checkpoint(device: torch.device, path: Path | None = None) -> Model:
    path = checkpoint_path(path)
    own = path.with_name(SPECTRUM_FILE_NAME)
    spectrum = own if own.exists() else SHIPPED.with_name(SPECTRUM_FILE_NAME)
    return _loaded(path, spectrum, (path.stat().st_mtime_ns, spectrum.stat().st_mtime_ns), device)


def load_vae(path: Path) -> MelVAE:
    """A copy for a trainer to keep, on the CPU."""
    return _without_spectrum(path, torch.device("cpu")).vae


def write_tensors(path: Path, tensors: dict[str, Tensor], metadata: dict[str, str]) -> None:
    on_cpu = {name: tensor.detach().cpu().contiguous() for name, tensor in tensors.items()}
    with replacing(path, durable=True) as scratch:
        try:
            save_file(on_cpu, scratch, metadata)
        except SafetensorError as error:  # its own word for a full disk
            raise OSError(str(error)) from error


def read_tensors(path: Path) -> tuple[dict[str, Tensor], dict[str, str]]:
    try:
        with safe_open(path, "pt") as file:
            tensors = {name: file.get_tensor(name) for name in file.offset_keys()}
            return tensors, file.metadata() or {}
    except (SafetensorError, OSError) as error:
        raise Refusal(f"{path} cannot be read as safetensors ({error}).") from None


@lru_cache(maxsize=1)
def _loaded(
    path: Path, spectrum: Path, modified_ns: tuple[int, int], device: torch.device
) -> Model:
    """`modified_ns` makes the cache notice a file that training has replaced."""
    model = _without_spectrum(path, device)
    try:
        _fill(model.spectrum, read_tensors(spectrum)[0], spectrum, device)
    except Refusal as refusal:
        raise Refusal(f"{refusal} {_SPECTRUM_REMEDY}") from None
    return model.eval().requires_grad_(False)


def _without_spectrum(path: Path, device: torch.device) -> Model:
    try:
        tensors, metadata = read_tensors(path)
        config = Config.model_validate_json(metadata[_CONFIG_KEY])
        with torch.device("meta"):  # nothing is allocated until the shapes are known to match
            model = Model(config)
        _fill(_in_one_file(model), tensors, path, device)
    except Refusal as refusal:
        raise Refusal(f"{refusal} {_REMEDY}") from None
    except KeyError:
        raise Refusal(f"{path} is not a renderer checkpoint. {_REMEDY}") from None
    except ValidationError as error:
        reason = explain(error)
        raise Refusal(f"The configuration in {path} is unusable: {reason}. {_REMEDY}") from None
    return model


def _fill(network: nn.Module, tensors: dict[str, Tensor], path: Path, device: torch.device) -> None:
    wanted = {name: tensor.shape for name, tensor in network.state_dict().items()}
    for name in sorted(wanted.keys() | tensors.keys()):
        if name not in tensors or tensors[name].shape != wanted.get(name):
            raise Refusal(f"{path} does not match its configuration, at {name!r:.80}.")
        if not tensors[name].isfinite().all():
            raise Refusal(f"{path} holds weights that are not numbers, at {name}.")
    placed = {name: tensor.to(device, torch.float32) for name, tensor in tensors.items()}
    network.load_state_dict(placed, assign=True)


def _in_one_file(model: Model) -> nn.Module:
    return nn.ModuleDict({"vae": model.vae, "denoiser": model.denoiser})
