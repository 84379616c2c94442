"""The Muon optimizer (Jordan et al., 2024): momentum, made orthogonal before each step.

Torch's own always works in bfloat16, which is several times slower on a processor that emulates it.
"""

from collections.abc import Iterable

import torch

_MOMENTUM = 0.95
_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315
_ROUNDS = 5
_STEP_RMS = 0.2  # AdamW's, so that one rate serves both


class Muon(torch.optim.Optimizer):
    def __init__(
        self, matrices: Iterable[torch.Tensor], rate: float, decay: float, precision: torch.dtype
    ) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})
        self._precision = precision

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            direction = orthogonalized(matrix.grad.lerp(momentum, _MOMENTUM).to(self._precision))
            matrix *= 1 - group["lr"] * group["decay"]
            matrix -= group["lr"] * _STEP_RMS * max(matrix.shape) ** 0.5 * direction


def orthogonalized(matrix: torch.Tensor) -> torch.Tensor:
    """With all its singular values brought near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(_ROUNDS):
        gram = matrix @ matrix.T
        matrix = _LINEAR * matrix + (_CUBIC * gram + _QUINTIC * gram @ gram) @ matrix
    return matrix
