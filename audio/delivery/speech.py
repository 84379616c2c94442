"""Finding when someone speaks, with Silero VAD."""

from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import distribution

import numpy as np
from numpy.typing import NDArray

from .loudness import measure
from .stream import Stream, resampled

# The file is opened here, since importing its package would load torch.
_MODEL = "silero_vad/data/silero_vad_16k_sequence.onnx"
_RATE, _FRAME_SAMPLES, _CONTEXT_SAMPLES, _STATE_SIZE = 16_000, 512, 64, 128
_FRAME_S = _FRAME_SAMPLES / _RATE
_STARTS, _GOES_ON = 0.5, 0.3  # probabilities
_LEAST_WORD_S = 0.12
_PEAK_DB, _MOST_GAIN_DB = -6, 30  # the model misses faint speech


def speech_spans(stream: Stream) -> list[tuple[float, float]]:
    """The start and the end, in seconds, of each stretch of speech."""
    probabilities = np.concatenate(list(_probabilities(stream)))
    edges = np.flatnonzero(np.diff(probabilities > _GOES_ON, prepend=False, append=False))
    return [
        (start * _FRAME_S, stop * _FRAME_S)
        for start, stop in edges.reshape(-1, 2).tolist()
        if probabilities[start:stop].max() > _STARTS and (stop - start) * _FRAME_S >= _LEAST_WORD_S
    ]


def _probabilities(stream: Stream) -> Iterator[NDArray[np.floating]]:
    import onnxruntime

    options = onnxruntime.SessionOptions()  # pyright: ignore[reportAttributeAccessIssue]
    options.intra_op_num_threads = 1
    model = distribution("silero-vad").locate_file(_MODEL)
    session = onnxruntime.InferenceSession(str(model), options)
    mono = replace(
        stream, blocks=lambda: (b.mean(1, keepdims=True) for b in stream.blocks()), channels=1
    )
    gain = 10 ** (min(max(0, _PEAK_DB - measure(mono).true_peak_db), _MOST_GAIN_DB) / 20)
    hidden = cell = np.zeros((1, 1, _STATE_SIZE), np.float32)
    before = np.zeros(_CONTEXT_SAMPLES, np.float32)
    for block in resampled(mono, _RATE).even_blocks(512 * _FRAME_SAMPLES):
        samples = np.pad(gain * block[:, 0], (0, -len(block) % _FRAME_SAMPLES))
        samples = np.concatenate([before, samples], dtype=np.float32)
        frames = np.lib.stride_tricks.sliding_window_view(
            samples, _CONTEXT_SAMPLES + _FRAME_SAMPLES
        )
        inputs = {"input": frames[::_FRAME_SAMPLES].copy(), "h": hidden, "c": cell}
        probabilities, hidden, cell = session.run(["speech_probs", "hn", "cn"], inputs)
        before = samples[-_CONTEXT_SAMPLES:]
        yield np.ravel(probabilities)  # pyright: ignore[reportArgumentType, reportCallIssue]
