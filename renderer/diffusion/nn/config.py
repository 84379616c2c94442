"""The shape of a model, and the named sizes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ....program import Value
from ..mel import HOP_SAMPLES, MEL_BINS, RATE

MELS_PER_FRAME = 4
FRAME_SAMPLES = MELS_PER_FRAME * HOP_SAMPLES
"""One frame of the latent timeline: 43 ms. "Frames" are these, unless they are called mels."""
FRAMES_PER_S = RATE / FRAME_SAMPLES

Count = Annotated[int, Field(ge=1, le=16_384)]


class Config(Value):
    version: Literal[1] = 1
    size: str

    bands: Count
    """The latent's frequency axis: each band covers an equal share of the mel bins."""
    channels: Count
    vae_width: Count

    patch_frames: Count
    patch_bands: Count
    blocks: Annotated[int, Field(ge=1, le=256)]
    width: Count
    heads: Count
    mlp_ratio: Count
    memory_tokens: Count
    window_patches: Count
    """How far local attention reaches along time."""
    pass_frames: Annotated[int, Field(ge=32, le=16_384)]
    """The most that the network sees at once, context included."""

    sampling_steps: Annotated[int, Field(ge=1, le=1000)]
    guidance: Annotated[float, Field(ge=1)] = 1
    """The scale of classifier-free guidance on the beat and the chords. At 1 there is none."""
    temperature: Annotated[float, Field(gt=0, le=1)] = 1
    """The scale of the starting noise. Under 1, a small model's sound is plainer and cleaner."""
    styles: tuple[str, ...] = ()
    """The program styles that the training songs had."""

    @property
    def frame_features(self) -> int:
        return self.bands * self.channels

    def style_number(self, style: str | None) -> int:
        """From 1, or 0 for a style that the model was not trained on."""
        return self.styles.index(style) + 1 if style in self.styles else 0

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        if (
            MEL_BINS % self.bands
            or self.bands % self.patch_bands
            or self.width % (2 * self.heads)
            or self.pass_frames % self.patch_frames
            or self.frame_features > MELS_PER_FRAME * MEL_BINS
        ):
            raise ValueError("its bands, patches and heads do not divide evenly")
        return self


# fmt: off
SIZES = {config.size: config for config in (
    Config(size="micro", bands=4, channels=8, vae_width=16, patch_frames=2, patch_bands=2,
           blocks=2, width=32, heads=2, mlp_ratio=2, memory_tokens=2, window_patches=8,
           pass_frames=96, sampling_steps=3),
    Config(size="tiny", bands=2, channels=80, vae_width=192, patch_frames=1, patch_bands=2,
           blocks=3, width=192, heads=3, mlp_ratio=2, memory_tokens=4, window_patches=32,
           pass_frames=192, sampling_steps=8, guidance=1.5, temperature=0.7),
    Config(size="base", bands=2, channels=96, vae_width=256, patch_frames=1, patch_bands=2,
           blocks=6, width=320, heads=5, mlp_ratio=3, memory_tokens=8, window_patches=64,
           pass_frames=704, sampling_steps=16),
    Config(size="small", bands=4, channels=48, vae_width=512, patch_frames=2, patch_bands=1,
           blocks=8, width=384, heads=6, mlp_ratio=4, memory_tokens=8, window_patches=32,
           pass_frames=704, sampling_steps=25),
    Config(size="paper", bands=8, channels=24, vae_width=1024, patch_frames=2, patch_bands=2,
           blocks=12, width=768, heads=12, mlp_ratio=4, memory_tokens=16, window_patches=32,
           pass_frames=1408, sampling_steps=50),
)}
# fmt: on
