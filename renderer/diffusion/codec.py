"""Between 24 kHz waveforms and latents: the mel-VAE with the mels and the vocoder around it."""

from collections.abc import Callable

import torch
from torch import Tensor

from .mel import log_mel
from .nn.config import FRAME_SAMPLES
from .nn.vae import RECEPTIVE_RADIUS_FRAMES, MelVAE
from .vocoder import Vocoder

_BLOCK_FRAMES = 256  # 11 s
_OVERLAP_FRAMES = RECEPTIVE_RADIUS_FRAMES + 4


def encoded(vae: MelVAE, waveform: Tensor) -> Tensor:
    """(frames * FRAME_SAMPLES,) on the CPU -> (frames, bands, channels) on the model's device"""
    return vae.encode(log_mel(waveform).to(vae.centre.device)[None])[0]


def decoded(
    vae: MelVAE,
    vocoder: Vocoder,
    latent: Tensor,
    waveform: Tensor,
    unknown: slice,
    on_block: Callable[[], None] = lambda: None,
) -> Tensor:
    """`waveform`, with its `unknown` samples made from `latent`.

    It goes block by block, each continuing the last, so memory does not grow with the length.
    """
    waveform, known = waveform.clone(), torch.ones(len(waveform), dtype=torch.bool)
    known[unknown] = False
    for first in range(unknown.start // FRAME_SAMPLES, len(latent), _BLOCK_FRAMES):
        start = max(0, first - _OVERLAP_FRAMES)
        stop = min(len(latent), first + _BLOCK_FRAMES + _OVERLAP_FRAMES)
        samples = slice(start * FRAME_SAMPLES, stop * FRAME_SAMPLES)
        if known[samples].all():
            break
        mel = vae.decode(latent[None, start:stop])[0].cpu()
        waveform[samples] = vocoder(mel, waveform[samples], known[samples])
        known[samples.start : (first + _BLOCK_FRAMES) * FRAME_SAMPLES] = True
        on_block()
    return waveform
