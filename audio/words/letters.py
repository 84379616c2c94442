"""For each 20 ms of a signal, how probable each English letter is, by wav2vec 2.0."""

import numpy as np
from numpy.typing import NDArray

from ...pretrained import ALIGNMENT_MODEL, load_pretrained
from ...progress import Progress, silent
from .whisper import RATE, WITHOUT_WORDS, Signal

_HOP_SAMPLES = 320
FRAME_S = _HOP_SAMPLES / RATE
_BLOCK_FRAMES, _CONTEXT_FRAMES = 600, 40  # fixed, so that a frame does not depend on who asks


class Letters:
    """Blocks are worked out as they are asked for, so that bars without words cost nothing."""

    def __init__(self, signal: Signal, progress: Progress = silent) -> None:
        import transformers

        self._model, processor = (
            load_pretrained(loader, ALIGNMENT_MODEL, WITHOUT_WORDS, progress)
            for loader in (transformers.Wav2Vec2ForCTC, transformers.Wav2Vec2Processor)
        )
        self.tokens: dict[str, int] = processor.tokenizer.get_vocab()
        """The blank is 0, and "|" stands between words."""
        self.frames = len(signal) // _HOP_SAMPLES
        self._signal = signal
        self._blocks: dict[int, NDArray[np.float32]] = {}

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        """Log probabilities of shape (frames, tokens)."""
        numbers = range(start // _BLOCK_FRAMES, (stop - 1) // _BLOCK_FRAMES + 1)
        for number in set(numbers).difference(self._blocks):
            self._blocks[number] = self._block(number)
        joined = np.concatenate([self._blocks[number] for number in numbers])
        return joined[start % _BLOCK_FRAMES :][: stop - start]

    def _block(self, number: int) -> NDArray[np.float32]:
        import torch

        from ...devices import mixed_precision

        start = (number * _BLOCK_FRAMES - _CONTEXT_FRAMES) * _HOP_SAMPLES
        length = (_BLOCK_FRAMES + 2 * _CONTEXT_FRAMES) * _HOP_SAMPLES
        part = self._signal[max(0, start) : start + length]
        part = (part - part.mean()) / (part.std() + 1e-5)
        part = np.pad(part, (max(0, -start), length - len(part) - max(0, -start)))
        with torch.inference_mode(), mixed_precision(torch.device("cpu")):
            logits = self._model(torch.from_numpy(part)[None]).logits[0].float()
        return logits.log_softmax(-1).numpy()[_CONTEXT_FRAMES:][:_BLOCK_FRAMES]
