"""Video prompts that are labelled by rule, for want of videos paired with music.

The rule: more motion and quicker cuts ask for faster and louder music, and a dark picture asks for
a minor key. The pictures are drawn, so DINOv2's embedding teaches little until the planner is
trained on real videos.
"""

import random
from collections.abc import Iterator

import numpy as np

from ...planner.features import embed_pictures, movement_features
from ...planner.video_analysis import PICTURE_PIXELS
from .lexicon import MOODS, SCENES
from .prompt_examples import LabelledPrompt, traits_of

_PICTURES = 64


def drawn_videos(count: int, rng: random.Random) -> Iterator[LabelledPrompt]:
    noise = np.random.default_rng(rng.getrandbits(32))
    pictures = np.array([_picture(noise) for _ in range(_PICTURES)])
    embeddings = embed_pictures(pictures)
    for _ in range(count):
        index = rng.randrange(_PICTURES)
        pixels = pictures[index, ::16, ::16] / 255
        brightness, saturation = float(pixels.mean()), float(np.ptp(pixels, axis=-1).mean())
        motion, cuts_per_minute = rng.random(), rng.choice((0, 1, 1, 1)) * 50 ** rng.random()
        # Real pictures lie far from drawn ones, so the network must cope with any direction.
        look = embeddings[index] + noise.normal(0, 0.1 * rng.random(), embeddings.shape[1])
        movement = movement_features(motion, cuts_per_minute, brightness, saturation)
        energy = 2 + 5.5 * motion + min(1.5, cuts_per_minute / 15)
        minor = float(np.interp(brightness, (0.15, 0.35), (0.95, 0.05)))
        mood = min(
            (*MOODS, *SCENES),
            key=lambda m: abs(m.energy - energy) + 3 * abs(m.minor - minor) + rng.random(),
        )
        pace = (round(52 + 9 * energy), round(68 + 9 * energy))
        features = np.concatenate([look / np.linalg.norm(look), movement]).astype(np.float32)
        yield LabelledPrompt(traits_of(None, mood, None, pace, rng), video=features)


def _picture(noise: np.random.Generator) -> np.ndarray:
    """A gradient with boxes on it, at some level of light and of colour."""
    ramp = np.linspace(0, 1, PICTURE_PIXELS)[:, None, None]
    top, bottom = noise.random((2, 3))
    picture = np.repeat(top * (1 - ramp) + bottom * ramp, PICTURE_PIXELS, axis=1)
    for _ in range(noise.integers(1, 30)):
        (y, x), (height, width) = noise.integers(0, PICTURE_PIXELS, 2), noise.integers(4, 80, 2)
        picture[y : y + height, x : x + width] = noise.random(3)
    grey = picture.mean(axis=-1, keepdims=True)
    picture = (grey + noise.uniform(0, 1.5) * (picture - grey)) * noise.uniform(0.05, 1.6)
    return (255 * np.clip(picture, 0, 1)).astype(np.uint8)
