"""What the training loops share: saving and resuming a run, and the learning rate schedule."""

import pickle
from pathlib import Path
from typing import Any

import torch
from torch import nn
from torch.optim import Optimizer

from ..atomic import replacing
from ..errors import Refusal

Network = nn.Module | dict[str, torch.Tensor]


def schedule(step: int, steps: int, warmup_steps: int, decay_steps: float = 1) -> float:
    """The share of the peak learning rate at `step`, from 0: a linear warm-up and decay."""
    return min((step + 1) / warmup_steps, 1, (steps - step) / decay_steps)


def save_run(path: Path, network: Network, optimizer: Optimizer, **fields: Any) -> None:
    """Frozen weights are left out. `fields` holds `step`, and whatever else the loop needs."""
    state = {"weights": _trained(network), "optimizer": optimizer.state_dict(), **fields}
    with replacing(path) as scratch, scratch.open("wb") as file:
        torch.save(state, file)


def resume_run(path: Path, network: Network, optimizer: Optimizer) -> dict[str, Any]:
    """Restores both in place and returns the saved fields. A new run is at `step` 0."""
    if not path.exists():
        return {"step": 0}
    try:
        state: Any = torch.load(path, weights_only=True)
        # Older planner checkpoints are tuples, and older voice ones call the weights "network".
        if not isinstance(state, dict):
            step, weights, moments = state
            state = {"step": step, "weights": weights, "optimizer": moments}
        weights = state.pop("network", None) or state.pop("weights")
        if weights.keys() != _trained(network).keys():
            raise KeyError("the weights are another network's")
        for name, tensor in _trained(network).items():
            tensor.copy_(weights[name].view_as(tensor))
        optimizer.load_state_dict(state.pop("optimizer"))
        return {**state, "step": state["step"]}
    except (OSError, RuntimeError, LookupError, ValueError, EOFError, pickle.UnpicklingError):
        raise Refusal(f"{path} is not from this trainer. Give another folder.") from None


def _trained(network: Network) -> dict[str, torch.Tensor]:
    named = network.items() if isinstance(network, dict) else network.named_parameters()
    return {name: p.detach() for name, p in named if p.requires_grad}
