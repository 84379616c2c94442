"""The Muon optimizer (Jordan et al., 2024): momentum, made orthogonal before each step.

`torch.optim.Muon` always works in bfloat16, which is over ten times slower on a CPU without it.
"""

# torch's `_foreach` functions are documented, despite their names.
# pyright: reportPrivateImportUsage=false

from collections import defaultdict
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
        by_shape = defaultdict(list)  # together, since a GPU is held up by the number of calls
        for matrix in group["params"]:
            by_shape[matrix.shape].append(matrix)
            if "momentum" not in self.state[matrix]:
                self.state[matrix]["momentum"] = torch.zeros_like(matrix)
        for shape, matrices in by_shape.items():
            gradients = [matrix.grad for matrix in matrices]
            averages = [self.state[matrix]["momentum"] for matrix in matrices]
            torch._foreach_lerp_(averages, gradients, 1 - self._momentum)
            nesterov = torch.stack(torch._foreach_lerp(gradients, averages, self._momentum))
            directions = orthogonalized(nesterov.to(self._precision), self._iterations)
            steps = directions.to(nesterov.dtype).contiguous().unbind()
            torch._foreach_mul_(matrices, 1 - group["lr"] * group["decay"])
            torch._foreach_add_(matrices, steps, alpha=-group["lr"] * _STEP_RMS * max(shape) ** 0.5)


def orthogonalized(matrix: torch.Tensor, iterations: int = _NEWTON_SCHULZ_STEPS) -> torch.Tensor:
    """With all its singular values brought near 1, by Newton-Schulz iteration. It takes a batch."""
    if matrix.shape[-2] > matrix.shape[-1]:
        return orthogonalized(matrix.mT, iterations).mT
    matrix = matrix / (matrix.norm(dim=(-2, -1), keepdim=True) + 1e-7)
    for _ in range(iterations):
        gram = matrix @ matrix.mT
        matrix = _LINEAR * matrix + (_CUBIC * gram + _QUINTIC * gram @ gram) @ matrix
    return matrix
