"""The Global-Local Diffusion Transformer. `tokens` are local, one a patch; `summary` is global."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..schedule import LatentPrior
from .attention import MASK_BIAS, Attention, WindowedAttention, attend, distance_bias, sinusoids
from .config import Config
from .controls import CONTROL_FEATURES, PLAN_FEATURES, Conditions
from .memory import SLOTS, Motif, MotifProjector

_EMPTY_SLOT_BIAS = -3.0


class Context(NamedTuple):
    """What every block reads. The global sequence is the bars, then the memory tokens."""

    step: Tensor  # (batch, 1, width)
    controls: Tensor  # (batch, patches, width)
    plan: Tensor  # (batch, sections, width)
    motif: Tensor  # (batch, SLOTS, width)
    recall: Tensor  # (batch, patches, 1)
    pooling: Tensor  # (batch, global, patches): each row takes the mean of one bar
    global_bias: Tensor  # (batch, 1, 1, global)
    plan_bias: Tensor  # (batch, 1, 1, sections)
    local_bias: Tensor  # (batch, heads, patches, global + sections)
    motif_bias: Tensor  # (batch, heads, patches, SLOTS + 1)


class GlobalLayer(nn.Module):
    """Full attention over bars and memory tokens, then to the program, under AdaLN."""

    def __init__(self, config: Config) -> None:
        super().__init__()
        self.adaln = _zeroed(nn.Linear(config.width, 4 * config.width))
        self.attention = Attention(config.width, config.heads)
        self.plan_attention = Attention(config.width, config.heads)
        self.mlp = _mlp(config)

    def forward(self, summary: Tensor, context: Context) -> Tensor:
        first, second = self.adaln(context.step).chunk(2, -1)
        normed = _modulated(summary, first)
        summary = summary + self.attention(normed, normed, context.global_bias)
        summary = summary + self.plan_attention(
            _layer_norm(summary), context.plan, context.plan_bias
        )
        return summary + self.mlp(_modulated(summary, second))


class LocalLayer(nn.Module):
    """Windowed attention; attention to the global path, the program and the motif; then FiLM."""

    def __init__(self, config: Config, shift: bool) -> None:
        super().__init__()
        width, heads, rows = config.width, config.heads, config.bands // config.patch_bands
        self.attention = WindowedAttention(width, heads, config.window_patches, rows, shift)
        self.cross = Attention(width, heads)
        self.motif_key_value = nn.Linear(width, 2 * width, bias=False)
        self.film = _zeroed(nn.Linear(width, 2 * width))
        self.mlp = _mlp(config)

    def forward(self, tokens: Tensor, summary: Tensor, context: Context) -> Tensor:
        tokens = tokens + self.attention.within_windows(_layer_norm(tokens))

        queries, heads = self.cross.query(_layer_norm(tokens)), self.cross.heads
        whole = self.cross.key_value(torch.cat([_layer_norm(summary), context.plan], 1))
        # One more slot, of zeros, takes the attention of patches whose own slot is empty.
        motif = functional.pad(self.motif_key_value(context.motif), (0, 0, 0, 1))
        recalled = context.recall * attend(queries, motif, context.motif_bias, heads)
        tokens = tokens + self.cross.out(
            attend(queries, whole, context.local_bias, heads) + recalled
        )

        return tokens + self.mlp(_modulated(tokens, self.film(context.controls)))


class GLDiT(nn.Module):
    def __init__(self, config: Config) -> None:
        super().__init__()
        self.config = config
        width, self.rows = config.width, config.bands // config.patch_bands
        patch_features = config.patch_frames * config.patch_bands * config.channels
        self.embed_patch = nn.Linear(patch_features, width)
        self.row_positions = _learned(self.rows, width, std=0.1)
        self.embed_step = _embedder(width, width)
        self.embed_controls = _embedder(config.patch_frames * (CONTROL_FEATURES + 2), width)
        self.embed_style = _learned(len(config.styles) + 1, width, std=0.1)
        self.mix_controls = _embedder(width, width)
        self.embed_plan = _embedder(PLAN_FEATURES, width)
        self.memory_tokens = _learned(config.memory_tokens, width, std=1)
        self.projector = MotifProjector(config.frame_features, width)
        self.global_layers = nn.ModuleList(GlobalLayer(config) for _ in range(config.blocks))
        self.local_layers = nn.ModuleList(
            LocalLayer(config, shift=index % 2 == 1) for index in range(config.blocks)
        )
        self.head = _zeroed(nn.Linear(width, 2 * patch_features))

    def forward(
        self,
        latent: Tensor,
        steps: Tensor,
        mask: Tensor,
        conditions: Conditions,
        motif: Motif,
        *,
        global_path: bool = True,
    ) -> LatentPrior:
        """A Gaussian over the clean latent.

        `latent` is (batch, frames, bands, channels): noisy at `steps` (batch,) where `mask`
        (batch, frames) is set, and clean elsewhere. Frames must make whole patches.
        """
        context = self._context(steps, mask, conditions, motif)
        if not global_path:
            context.local_bias[..., : context.pooling.shape[1]].fill_(MASK_BIAS)
        tokens = self.embed_patch(self._patches(latent))  # (batch, patches, width)
        times = torch.arange(tokens.shape[1] // self.rows, device=latent.device)
        positions = 0.2 * sinusoids(times, self.config.width)[:, None] + self.row_positions
        tokens = tokens + positions.flatten(0, 1) + context.controls

        bar_count = context.pooling.shape[1] - len(self.memory_tokens)
        bar_positions = sinusoids(torch.arange(bar_count, device=latent.device), self.config.width)
        summary = torch.cat([0.2 * bar_positions, self.memory_tokens])  # (global, width)
        for global_layer, local_layer in zip(self.global_layers, self.local_layers, strict=True):
            summary = global_layer(summary + context.pooling @ tokens, context)
            tokens = local_layer(tokens, summary, context)

        mean, log_variance = self.head(_layer_norm(tokens)).float().chunk(2, -1)
        return LatentPrior(self._unpatched(mean), self._unpatched(log_variance))

    def _context(
        self, steps: Tensor, mask: Tensor, conditions: Conditions, motif: Motif
    ) -> Context:
        config, device = self.config, mask.device
        step = self.embed_step(sinusoids(steps / 10, config.width))[:, None]
        recall = conditions.recall * motif.filled.gather(1, conditions.slot)
        stream = torch.cat([conditions.controls, mask[..., None], recall[..., None]], 2)
        controls = self.embed_controls(stream.unflatten(1, (-1, config.patch_frames)).flatten(2))
        controls = _layer_norm(controls + self.embed_style[conditions.style] + step)
        controls = _layer_norm(controls + self.mix_controls(controls))

        bar, slot = self._per_patch(conditions.bar), self._per_patch(conditions.slot)
        bars = torch.arange(conditions.is_bar.shape[1], device=device)[None]
        members = bars[..., None] == bar[:, None]  # (batch, bars, patches)
        pooling = members / members.sum(2, keepdim=True).clamp(min=1)
        global_bias = functional.pad(MASK_BIAS * ~conditions.is_bar, (0, config.memory_tokens))
        plan_bias = MASK_BIAS * ~conditions.plan.any(2)
        local_bias = functional.pad(
            distance_bias(bar, bars, config.heads, steepest=2),
            (0, config.memory_tokens + plan_bias.shape[1]),
        )
        slots = torch.arange(SLOTS, device=device)[None]
        motif_bias = distance_bias(slot, slots, config.heads, steepest=4)
        motif_bias = motif_bias + MASK_BIAS * ~motif.filled[:, None, None]
        return Context(
            step=functional.silu(step),
            controls=controls.repeat_interleave(self.rows, 1),
            plan=self.embed_plan(conditions.plan),
            motif=motif.tokens,
            recall=self._per_patch(conditions.recall)[..., None],
            pooling=functional.pad(pooling, (0, 0, 0, config.memory_tokens)),
            global_bias=global_bias[:, None, None],
            plan_bias=plan_bias[:, None, None],
            local_bias=local_bias + torch.cat([global_bias, plan_bias], 1)[:, None, None],
            motif_bias=functional.pad(motif_bias, (0, 1), value=_EMPTY_SLOT_BIAS),
        )

    def _per_patch(self, per_frame: Tensor) -> Tensor:
        return per_frame[:, :: self.config.patch_frames].repeat_interleave(self.rows, 1)

    def _patches(self, latent: Tensor) -> Tensor:
        """(batch, frames, bands, channels) -> (batch, patches, features), low rows first"""
        grid = latent.unflatten(2, (self.rows, -1)).unflatten(1, (-1, self.config.patch_frames))
        return grid.transpose(2, 3).flatten(3).flatten(1, 2)

    def _unpatched(self, patches: Tensor) -> Tensor:
        config = self.config
        grid = patches.unflatten(2, (config.patch_frames, -1)).unflatten(1, (-1, self.rows))
        return grid.transpose(2, 3).reshape(len(patches), -1, config.bands, config.channels)


def _layer_norm(tokens: Tensor) -> Tensor:
    return functional.layer_norm(tokens, tokens.shape[-1:])


def _modulated(tokens: Tensor, scale_and_shift: Tensor) -> Tensor:
    scale, shift = scale_and_shift.chunk(2, -1)
    return torch.addcmul(shift, _layer_norm(tokens).to(scale.dtype), 1 + scale)


def _learned(count: int, width: int, std: float) -> nn.Parameter:
    reach = std * 3**0.5
    return nn.Parameter(torch.empty(count, width).uniform_(-reach, reach))


def _embedder(features: int, width: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(features, 2 * width), nn.SiLU(), nn.Linear(2 * width, width))


def _mlp(config: Config) -> nn.Sequential:
    hidden = config.mlp_ratio * config.width
    return nn.Sequential(
        nn.Linear(config.width, hidden), nn.GELU(), _zeroed(nn.Linear(hidden, config.width))
    )


def _zeroed(layer: nn.Linear) -> nn.Linear:
    nn.init.zeros_(layer.weight)
    nn.init.zeros_(layer.bias)
    return layer
