"""Low-rank adapters (LoRA) for a frozen transformer, laid out for speed on a CPU."""

from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from ..precision import cpu_precision

# T5's matrices differ tenfold in size. Scaling each adapter to its own lets one rate suit them all.
_SCALE_PER_RMS = 6.0


class Layout(NamedTuple):
    rank: int
    frozen_blocks: int
    """So many of the encoder's first blocks stay as they are, which saves their backward pass."""


LAYOUTS = {"google/flan-t5-small": Layout(40, 1), "google/flan-t5-base": Layout(16, 3)}


class _LoraProduct(torch.autograd.Function):
    """x (W + up·down)ᵀ, with W also held transposed, which makes the backward product faster."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, weight: Tensor, transposed: Tensor, down: Tensor, up: Tensor):  # noqa: ANN205
        narrow = x @ down.T
        ctx.save_for_backward(x, narrow, transposed, down, up)
        return (x @ weight.T).addmm_(narrow, up.T)

    @staticmethod
    def backward(ctx: Any, *grads: Tensor):  # noqa: ANN205
        (grad,) = grads
        x, narrow, transposed, down, up = ctx.saved_tensors
        grad_narrow = grad @ up
        grad_x = (grad @ transposed.T).addmm_(grad_narrow, down)
        return grad_x, None, None, grad_narrow.T @ x, (narrow.T @ grad).T


class LoraLinear(nn.Module):
    def __init__(self, linear: nn.Linear, rank: int, dtype: torch.dtype) -> None:
        super().__init__()
        self.scale = _SCALE_PER_RMS * linear.weight.std().item()
        self.weight = linear.weight.detach().to(dtype)
        self.bias = None if linear.bias is None else linear.bias.detach().to(dtype)
        self.transposed = self.weight.T.contiguous()
        bound = linear.in_features**-0.5
        self.down = nn.Parameter(torch.empty(rank, linear.in_features).uniform_(-bound, bound))
        self.up = nn.Parameter(torch.zeros(linear.out_features, rank))

    def forward(self, x: Tensor) -> Tensor:
        dtype = self.weight.dtype
        down, up = self.down.to(dtype), (self.up * self.scale).to(dtype)
        rows = x.flatten(0, -2).to(dtype)
        product: Any = _LoraProduct.apply(rows, self.weight, self.transposed, down, up)
        product = product if self.bias is None else product + self.bias
        return product.unflatten(0, x.shape[:-1])


def adapt(model: nn.Module, layout: Layout) -> dict[str, LoraLinear]:
    """Freeze `model` and give its matrices adapters, in bfloat16 where the CPU has it."""
    dtype = cpu_precision()
    model.requires_grad_(False)
    frozen = tuple(f"encoder.block.{n}." for n in range(layout.frozen_blocks))
    adapters = {}
    for name, module in list(model.named_modules()):
        is_leaf = not [*module.children()]
        if name.endswith("layer_norm") or (name.startswith(frozen) and is_leaf):
            module.to(dtype)
        elif isinstance(module, nn.Linear) and not name.startswith((*frozen, "lm_head")):
            adapters[name] = LoraLinear(module, layout.rank, dtype)
            model.set_submodule(name, adapters[name])
        elif name.endswith(".act"):  # within 0.001 of T5's own GELU, at a tenth of the cost
            model.set_submodule(name, nn.GELU())
    return adapters


@torch.no_grad()
def load_adapter(adapters: dict[str, LoraLinear], tensors: dict[str, Tensor]) -> None:
    """The reverse of `adapter_tensors`."""
    for name, adapter in adapters.items():
        adapter.down.copy_(tensors[f"{name}.down"])
        adapter.up.copy_(tensors[f"{name}.up"].float() / adapter.scale)


def adapter_tensors(adapters: dict[str, LoraLinear]) -> dict[str, Tensor]:
    """For each matrix, the two factors whose product is added to it."""
    tensors = {}
    for name, adapter in adapters.items():
        tensors[f"{name}.down"] = adapter.down.detach().half()
        tensors[f"{name}.up"] = (adapter.up.detach() * adapter.scale).half()
    return tensors
