"""The network's input features for each kind of prompt. The pretrained encoders stay frozen."""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
import torch

from ..pretrained import PICTURE_MODEL, TEXT_MODEL, load_pretrained
from ..program import GROOVES, Program, parse_key
from ..progress import Progress, silent
from .video_analysis import VideoAnalysis
from .vocabulary import METERS, meter_class

EMBEDDING_SIZE = 384
_MOVEMENT_SIZE = 5
MODALITY_SIZES = (EMBEDDING_SIZE, EMBEDDING_SIZE + _MOVEMENT_SIZE, 4 + len(METERS) + len(GROOVES))

_WORDS_PER_PIECE, _MAX_PIECES = 120, 16  # a long prompt is read in pieces, which are averaged
_TEXT_BATCH = 64
_TEXT_SCALE = 8.0  # brings a unit vector's entries near the size that the layers expect
_IMAGENET_MEAN, _IMAGENET_STD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)


class PromptFeatures(NamedTuple):
    """None for each modality that was not given."""

    text: np.ndarray | None = None
    video: np.ndarray | None = None
    audio: np.ndarray | None = None
    audio_confidence: float = 1.0


def stacked(prompts: Sequence[PromptFeatures]) -> tuple[list[torch.Tensor], torch.Tensor]:
    """The fusion's input: the features of each modality, and the confidences (B, 3)."""
    features = [np.zeros((len(prompts), size), np.float32) for size in MODALITY_SIZES]
    confidence = np.zeros((len(prompts), len(MODALITY_SIZES)), np.float32)
    for row, prompt in enumerate(prompts):
        for column, given in enumerate((prompt.text, prompt.video, prompt.audio)):
            if given is not None:
                features[column][row], confidence[row, column] = given, 1
        confidence[row, 2] *= max(prompt.audio_confidence, 0.05)
    return [torch.from_numpy(values) for values in features], torch.from_numpy(confidence)


def text_features(text: str) -> np.ndarray:
    words = text.split()
    pieces = [
        " ".join(words[start : start + _WORDS_PER_PIECE])
        for start in range(0, len(words), _WORDS_PER_PIECE)
    ]
    spread = pieces[:: math.ceil(len(pieces) / _MAX_PIECES)]
    return _TEXT_SCALE * _unit(embed_texts(spread).mean(axis=0))


def is_common_word(word: str) -> bool:
    """Whether it is among the 30,000 that the text encoder knows whole."""
    return _pretrained("AutoTokenizer", TEXT_MODEL).tokenize(word) == [word]


@torch.inference_mode()
def embed_texts(texts: Sequence[str]) -> np.ndarray:
    """MiniLM's mean-pooled embedding of each text, at the length that the network expects."""
    tokenizer, model = (
        _pretrained("AutoTokenizer", TEXT_MODEL),
        _pretrained("AutoModel", TEXT_MODEL),
    )
    embeddings = np.zeros((len(texts), EMBEDDING_SIZE), np.float32)
    by_length = sorted(range(len(texts)), key=lambda index: len(texts[index]))
    for start in range(0, len(texts), _TEXT_BATCH):
        rows = by_length[start : start + _TEXT_BATCH]
        # A lone surrogate, which JSON can carry, is not text to the tokenizer.
        batch = [texts[row].encode(errors="replace").decode() for row in rows]
        tokens = tokenizer(
            batch, padding=True, truncation=True, max_length=256, return_tensors="pt"
        )
        hidden = model(**tokens).last_hidden_state * tokens["attention_mask"][..., None]
        embeddings[rows] = hidden.sum(1).numpy()
    return _TEXT_SCALE * _unit(embeddings)


def video_features(footage: VideoAnalysis) -> np.ndarray:
    cuts_per_minute = 60 * len(footage.cuts_s) / footage.duration_s
    motion = float(footage.motion.mean())
    movement = movement_features(motion, cuts_per_minute, footage.brightness, footage.saturation)
    return np.concatenate([_unit(embed_pictures(footage.pictures).mean(axis=0)), movement])


def movement_features(
    motion: float, cuts_per_minute: float, brightness: float, saturation: float
) -> np.ndarray:
    """Each input but the rate of cuts runs from 0 to 1."""
    values = (motion, motion**2, math.log1p(cuts_per_minute) / 4, brightness, saturation)
    return 8 * np.array(values, np.float32) - 4


@torch.inference_mode()
def embed_pictures(pictures: np.ndarray) -> np.ndarray:
    """DINOv2's unit-length embedding of each RGB picture in (count, height, width, 3)."""
    model = _pretrained("AutoModel", PICTURE_MODEL)
    pixels = ((pictures / 255 - _IMAGENET_MEAN) / _IMAGENET_STD).astype(np.float32)
    batches = torch.from_numpy(pixels).permute(0, 3, 1, 2).split(8)
    return _unit(torch.cat([model(pixel_values=b).pooler_output for b in batches]).numpy())


def audio_features(program: Program) -> np.ndarray:
    """A summary of the program that was induced from a recording."""
    bars = program.bars
    return np.array(
        [
            3 * math.log2(median(bar.tempo for bar in bars) / 110),
            2 * parse_key(program.key).minor - 1,
            (fmean(bar.energy for bar in bars) - 5) / 2,
            (fmean(bar.density for bar in bars) - 5) / 2,
            *(2 * np.eye(len(METERS))[meter_class(program.meter)]),
            *(2 * fmean(bar.groove == groove for bar in bars) for groove in GROOVES),
        ],
        np.float32,
    )


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def load_encoders(*, text: bool, pictures: bool, progress: Progress) -> None:
    """Ahead of their use, so that a first download is reported."""
    for name in [TEXT_MODEL] * text + [PICTURE_MODEL] * pictures:
        _pretrained("AutoModel", name, progress)


_loaded: dict[tuple[str, str], Any] = {}


def _pretrained(kind: str, name: str, progress: Progress = silent) -> Any:
    import transformers

    if (kind, name) not in _loaded:
        remedy = "A song can still be made from a `program`."
        _loaded[kind, name] = load_pretrained(getattr(transformers, kind), name, remedy, progress)
    return _loaded[kind, name]
