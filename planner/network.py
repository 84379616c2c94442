"""The planner's network: prompt fusion, song-level heads, a form decoder and an attribute decoder.

Shapes: B prompts or songs, T steps, D the width.
"""

from collections.abc import Sequence
from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file, save_file
from torch import Tensor, nn

from ..errors import Refusal
from . import vocabulary as v
from .features import MODALITY_SIZES

WIDTH = 96
CONTEXT_BARS = 24  # bars that the attribute decoder attends to; its inputs recall older ones
_HEADS, _LAYERS, _FUSED_TOKENS, _DROPOUT = 4, 2, 3, 0.1
# By modality. Without strong noise on the text, the network overfits the captions' own words
# and generalizes badly to any others.
_INPUT_NOISE = (0.45, 0.03, 0.05)
_SHIPPED = Path(__file__).with_name("weights") / "planner.safetensors"


def _mlp(inputs: int, hidden: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.GELU(), nn.Linear(hidden, outputs))


class SummedEmbedding(nn.Module):
    """Columns of classes (..., len(sizes)) → the sum of their embeddings (..., D)."""

    offsets: Tensor

    def __init__(self, sizes: Sequence[int]) -> None:
        super().__init__()
        self.table = nn.Embedding(sum(sizes), WIDTH)
        nn.init.normal_(self.table.weight, std=0.2)
        self.register_buffer("offsets", torch.tensor([0, *sizes[:-1]]).cumsum(0), persistent=False)

    def forward(self, classes: Tensor) -> Tensor:
        return self.table(classes + self.offsets).sum(-2)


class Noise(nn.Module):
    """Adds Gaussian noise, in training only."""

    def __init__(self, std: float) -> None:
        super().__init__()
        self.std = std

    def forward(self, features: Tensor) -> Tensor:
        return features + self.std * torch.randn_like(features) if self.training else features


class Fusion(nn.Module):
    """Projects each modality, and attends over them in proportion to their confidence."""

    def __init__(self) -> None:
        super().__init__()
        self.projections = nn.ModuleList(
            nn.Sequential(Noise(std), _mlp(size, 256, _FUSED_TOKENS * WIDTH))
            for size, std in zip(MODALITY_SIZES, _INPUT_NOISE, strict=True)
        )
        self.queries = nn.Parameter(torch.zeros(_FUSED_TOKENS, WIDTH))
        self.norm = nn.LayerNorm(WIDTH)

    def forward(self, features: Sequence[Tensor], confidence: Tensor) -> Tensor:
        """Features (B, size) and confidence (B, 3), 0 where absent → the fused prompt (B, 3, D)."""
        projected = [project(x) for project, x in zip(self.projections, features, strict=True)]
        tokens = torch.stack(projected, 1).unflatten(-1, (_FUSED_TOKENS, WIDTH))  # (B, 3, 3, D)
        scores = (tokens * self.queries).sum(-1) + confidence.log()[..., None]
        return self.norm((scores.softmax(1)[..., None] * tokens).sum(1))


class SongHeads(nn.Module):
    """The beat grid (meter, bar count, tempo and its knots), and the song's other traits."""

    def __init__(self) -> None:
        super().__init__()
        size = _FUSED_TOKENS * WIDTH
        self.style = nn.Embedding(v.UNKNOWN_STYLE + 1, size)
        nn.init.normal_(self.style.weight, std=0.3)
        self.heads = nn.ModuleDict({name: _mlp(size, 64, n) for name, n in v.TRAITS.items()})
        self.knots = _mlp(size, 64, v.TEMPO_KNOTS)

    def forward(self, trait: str, fused: Tensor, style: Tensor) -> Tensor:
        """Logits (B, classes). Every head but the style's own is conditioned on the style."""
        prompt = fused.flatten(1)
        return self.heads[trait](prompt if trait == "style" else prompt + self.style(style))

    def tempo_knots(self, fused: Tensor) -> Tensor:
        """The logarithm of the tempo over the song's own, at evenly spaced bars: (B, knots)."""
        return 0.1 * self.knots(fused.flatten(1))


class Decoder(nn.Module):
    """Masked self-attention over the steps, and cross-attention to the prompt."""

    def __init__(self, input_sizes: Sequence[int]) -> None:
        super().__init__()
        self.inputs = SummedEmbedding(input_sizes)
        self.controls = SummedEmbedding([v.TRAITS[name] for name in v.CONTROLS])
        self.dropout = nn.Dropout(_DROPOUT)
        self.layers = nn.ModuleList(
            nn.TransformerDecoderLayer(
                WIDTH, _HEADS, 2 * WIDTH, 0.0, batch_first=True, norm_first=True
            )
            for _ in range(_LAYERS)
        )
        self.norm = nn.LayerNorm(WIDTH)

    def forward(self, steps: Tensor, controls: Tensor, fused: Tensor) -> Tensor:
        """Steps (B, T, columns), which carry their own positions → hidden states (B, T, D)."""
        hidden = self.dropout(self.inputs(steps) + self.controls(controls)[:, None])
        future = nn.Transformer.generate_square_subsequent_mask(steps.shape[1])
        for layer in self.layers:
            hidden = layer(hidden, fused, tgt_mask=future, tgt_is_causal=True)
        return self.dropout(self.norm(hidden))


class FormDecoder(Decoder):
    """Each section's type, then its motif, then its length."""

    def __init__(self) -> None:
        super().__init__(v.FORM_INPUT_SIZES)
        self.type_logits = nn.Linear(WIDTH, v.NO_TYPE)
        self.chosen_type = SummedEmbedding([v.NO_TYPE])
        self.query = _mlp(WIDTH, WIDTH, WIDTH)
        self.motif_keys = SummedEmbedding([v.NO_TYPE + 1, v.MOTIF_SLOTS, v.MAX_SECTION_BARS + 1])
        self.length = _mlp(2 * WIDTH, WIDTH, v.MAX_SECTION_BARS)

    def motif_logits(self, hidden: Tensor, kind: Tensor, introductions: Tensor) -> Tensor:
        """Points at "new" or at a motif's introduction (..., slots, 3). W3 is this mask."""
        query = self.query(hidden + self.chosen_type(kind[..., None]))
        logits = (self.motif_keys(introductions) * query[..., None, :]).sum(-1)
        return logits.masked_fill(~motif_mask(introductions), -torch.inf)

    def length_logits(self, hidden: Tensor, kind: Tensor, source: Tensor, budget: Tensor) -> Tensor:
        """Logits of 1 to 32 bars, given the motif's introduction (..., 3). W1 is this mask."""
        typed = hidden + self.chosen_type(kind[..., None])
        logits = self.length(torch.cat([typed, self.motif_keys(source)], -1))
        return logits.masked_fill(~length_mask(budget), -torch.inf)


def motif_mask(introductions: Tensor) -> Tensor:
    return (introductions[..., 1] > 0) | (torch.arange(v.MOTIF_SLOTS) == 0)


def length_mask(budget_bars: Tensor) -> Tensor:
    return torch.arange(1, v.MAX_SECTION_BARS + 1) <= budget_bars[..., None]


class AttributeDecoder(Decoder):
    """Each bar's chord, a second chord for its latter half, groove and levels."""

    def __init__(self) -> None:
        super().__init__(v.BAR_INPUT_SIZES)
        self.chosen_chord = SummedEmbedding([v.CHORD_CLASSES])
        self.chord = _mlp(WIDTH, WIDTH, v.CHORD_CLASSES + v.RECALLED_CHORDS)
        self.second_chord = _mlp(WIDTH, WIDTH, v.CHORD_CLASSES + v.RECALLED_CHORDS)
        self.others = nn.Linear(WIDTH, sum(v.BAR_CLASSES[2:]))

    def chord_logits(self, hidden: Tensor, steps: Tensor, first: Tensor | None = None) -> Tensor:
        """Of the bar's first chord or, given that, its second.

        Harmony repeats, so each chord that the step recalls gets a learned bonus.
        """
        if first is None:
            output = self.chord(hidden)
        else:
            output = self.second_chord(hidden + self.chosen_chord(first[..., None]))
        logits, bonuses = output.split([v.CHORD_CLASSES, v.RECALLED_CHORDS], -1)
        return logits.scatter_add(-1, steps[..., : v.RECALLED_CHORDS], bonuses)

    def other_logits(self, hidden: Tensor) -> tuple[Tensor, ...]:
        """Of groove, energy, density and variation."""
        return self.others(hidden).split(list(v.BAR_CLASSES[2:]), -1)


class PlannerNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.fusion = Fusion()
        self.song = SongHeads()
        self.form = FormDecoder()
        self.attributes = AttributeDecoder()

    def save(self, path: Path) -> None:
        save_file({name: value.half() for name, value in self.state_dict().items()}, path)

    @classmethod
    def load(cls, path: Path | None = None) -> "PlannerNetwork":
        network = cls()
        try:
            network.load_state_dict(load_file(path or _SHIPPED))
        except (OSError, SafetensorError, RuntimeError) as error:
            raise Refusal(
                f"{path or _SHIPPED} does not hold this planner's weights. "
                "Give a file that `musicweaver train planner` wrote."
            ) from error
        return network.eval()
