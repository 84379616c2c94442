"""The attention layers and position codes of the GL-DiT."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

MASK_BIAS = -1e4
"""The bias of a key that must not be seen. It is finite in half precision."""


def sinusoids(positions: Tensor, width: int) -> Tensor:
    """(...) -> (..., width)"""
    rates = torch.exp(torch.linspace(0, -math.log(10_000), width // 2, device=positions.device))
    angles = positions[..., None].float() * rates
    return torch.cat([angles.sin(), angles.cos()], -1)


def distance_bias(queries: Tensor, keys: Tensor, heads: int, steepest: float) -> Tensor:
    """A bias towards keys at near positions, steep in the first head and gentle in the last.

    (batch, queries), (batch, keys) -> (batch, heads, queries, keys)
    """
    slopes = steepest * 32 ** -(torch.linspace(0, 1, heads, device=keys.device) ** 2)
    return -slopes[:, None, None] * (queries[:, None, :, None] - keys[:, None, None]).abs()


def attend(queries: Tensor, keys_values: Tensor, bias: Tensor, heads: int) -> Tensor:
    """(batch, queries, width), (batch, keys, 2 * width) -> (batch, queries, width)"""
    query = queries.unflatten(2, (heads, -1)).transpose(1, 2)
    key, value = keys_values.unflatten(2, (2, heads, -1)).permute(2, 0, 3, 1, 4)
    bias = bias.to(query.dtype)
    if query.is_cpu and query.requires_grad:  # the fused backward pass is three times slower there
        scores = torch.add(bias, query @ key.mT, alpha=query.shape[3] ** -0.5)
        mixed = scores.softmax(3) @ value
    else:
        mixed = functional.scaled_dot_product_attention(query, key, value, bias)
    return mixed.transpose(1, 2).flatten(2)


class Attention(nn.Module):
    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.heads = heads
        self.query = nn.Linear(width, width, bias=False)
        self.key_value = nn.Linear(width, 2 * width, bias=False)
        self.out = nn.Linear(width, width, bias=False)
        nn.init.zeros_(self.out.weight)

    def forward(self, tokens: Tensor, context: Tensor, bias: Tensor) -> Tensor:
        return self.out(attend(self.query(tokens), self.key_value(context), bias, self.heads))


class WindowedAttention(Attention):
    """Self-attention within windows of time. Every other block shifts them by half a window."""

    def __init__(self, width: int, heads: int, window_patches: int, rows: int, shift: bool) -> None:
        super().__init__(width, heads)
        self.rows = rows
        self.window_tokens = window_patches * rows
        self.shift_tokens = window_patches // 2 * rows if shift else 0

    def within_windows(self, tokens: Tensor) -> Tensor:
        batch, count, _ = tokens.shape
        size, before = self.window_tokens, self.shift_tokens
        after = -(before + count) % size

        def windows(features: Tensor) -> Tensor:
            padded = functional.pad(features, (0, 0, before, after))
            return padded.reshape(-1, size, features.shape[2])

        times = torch.arange(size, device=tokens.device)[None] // self.rows
        real = windows(tokens.new_ones(batch, count, 1)).mT[:, None]  # (windows, 1, 1, size)
        bias = distance_bias(times, times, self.heads, steepest=0.7) + MASK_BIAS * (1 - real)
        queries, keys_values = windows(self.query(tokens)), windows(self.key_value(tokens))
        mixed = attend(queries, keys_values, bias, self.heads).reshape(batch, -1, tokens.shape[2])
        return self.out(mixed[:, before : before + count])
