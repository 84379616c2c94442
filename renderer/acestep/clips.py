"""Audio on its way to the server and back. ACE-Step works in stereo, in frames of 40 ms."""

import io
import math

import numpy as np
import soundfile
import soxr

from ...audio import Samples
from .client import Server

_RATE, _FRAME_SAMPLES = 48_000, 1920
_SHORTEST_S = 10
_LENGTH_TOLERANCE_S = 0.1


def sent_s(samples: Samples, rate: int) -> float:
    """The clip's length once it is padded to what the server takes and gives back whole."""
    frames = math.ceil(max(_SHORTEST_S, len(samples) / rate) * _RATE / _FRAME_SAMPLES)
    return frames * _FRAME_SAMPLES / _RATE


def as_wav(samples: Samples, rate: int) -> bytes:
    stereo = samples if samples.shape[1] == 2 else np.repeat(samples.mean(1, keepdims=True), 2, 1)
    clip = _of_length(soxr.resample(stereo, rate, _RATE), round(sent_s(samples, rate) * _RATE))
    file = io.BytesIO()
    soundfile.write(file, clip.clip(-1, 1), _RATE, "PCM_16", format="WAV")
    return file.getvalue()


def from_file(data: bytes, like: Samples, rate: int, server: Server) -> Samples:
    """What the server made of the clip `like`, in that one's shape."""
    try:
        made, made_rate = soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True)
    except soundfile.SoundFileError:
        raise server.refusal("sent a file that is not audio") from None
    made_s, wanted_s = len(made) / made_rate, sent_s(like, rate)
    if abs(made_s - wanted_s) > _LENGTH_TOLERANCE_S:
        raise server.refusal(
            f"gave the wrong length: {made_s:.2f} s for a clip of {wanted_s:.2f} s"
        )
    if not np.isfinite(made).all():
        raise server.refusal("gave samples that are not numbers")
    if made.shape[1] != like.shape[1]:
        made = np.repeat(made.mean(1, keepdims=True), like.shape[1], 1)
    return _of_length(soxr.resample(made, made_rate, rate), len(like)).astype(like.dtype)


def _of_length(samples: Samples, length: int) -> Samples:
    return np.pad(samples[:length], ((0, max(0, length - len(samples))), (0, 0)))
