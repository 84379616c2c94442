"""The Muon optimizer (Jordan et al., 2024): momentum, made orthogonal before each step.

`torch.optim.Muon` always works in bfloat16, which is over ten times slower on a CPU without it.
"""

from collections.abc import Iterable

import torch

_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315
_NEWTON_SCHULZ_STEPS = 5
_STEP_RMS = 0.2  # AdamW's, so that one rate serves both


class Muon(torch.optim.Optimizer):
    def __init__(
        self,
        matrices: Iterable[torch.Tensor],
        rate: float,
        decay: float,
        precision: torch.dtype,
        momentum: float = 0.95,
        iterations: int = _NEWTON_SCHULZ_STEPS,
    ) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})
        self._precision, self._momentum, self._iterations = precision, momentum, iterations

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        (group,) = self.param_groups
        for matrix in group["params"]:
            average = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            average.lerp_(matrix.grad, 1 - self._momentum)
            nesterov = matrix.grad.lerp(average, self._momentum).to(self._precision)
            direction = orthogonalized(nesterov, self._iterations)
            matrix *= 1 - group["lr"] * group["decay"]
            matrix -= group["lr"] * _STEP_RMS * max(matrix.shape) ** 0.5 * direction


def orthogonalized(matrix: torch.Tensor, iterations: int = _NEWTON_SCHULZ_STEPS) -> torch.Tensor:
    """With all its singular values brought near 1, by Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T, iterations).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(iterations):
        gram = matrix @ matrix.T
        matrix = _LINEAR * matrix + (_CUBIC * gram + _QUINTIC * gram @ gram) @ matrix
    return matrix
