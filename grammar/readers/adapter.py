"""The file that holds the editor's fine-tuning, and the model that it is for."""

from pathlib import Path
from typing import NamedTuple

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save
from torch import Tensor, nn

from ...errors import Refusal

SHIPPED_ADAPTER = Path(__file__).parents[1] / "weights" / "adapter.safetensors"
_UNNAMED_BASE = "google/flan-t5-small"  # adapters of format 1 do not name theirs


class Adapter(NamedTuple):
    base: str
    factors: dict[str, Tensor]
    """`NAME.up` times `NAME.down` is added to the matrix NAME."""
    tokens: Tensor
    """Those that scripts use."""

    def to_bytes(self) -> bytes:
        return save(self.factors | {"tokens": self.tokens}, {"base": self.base})


def read_adapter(path: Path) -> Adapter:
    advice = "Give a file that `musicweaver train editor` wrote."
    try:
        with safe_open(path, "pt") as file:
            tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
            base = (file.metadata() or {}).get("base", _UNNAMED_BASE)
    except (OSError, SafetensorError) as error:
        raise Refusal(f"Cannot read the adapter {path}: {error}. {advice}") from None
    if (tokens := tensors.pop("tokens", None)) is None:
        raise Refusal(f"{path} is not an adapter for the editor. {advice}")
    return Adapter(base, tensors, tokens)


@torch.no_grad()
def merge(model: nn.Module, factors: dict[str, Tensor]) -> None:
    for name in {key.rpartition(".")[0] for key in factors}:
        weight = model.get_parameter(f"{name}.weight")
        weight.addmm_(factors[f"{name}.up"].float(), factors[f"{name}.down"].float())
