"""Whisper, run by faster-whisper in 8 bits. Through transformers its word times need 6 GB."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from ...errors import Refusal
from ...pretrained import LYRICS_MODEL, load_pretrained
from ...progress import Progress, silent
from ...scratch import scratch_folder

SETTING = "MUSICWEAVER_WHISPER"
RATE = 16_000
WINDOW_S = 30
WITHOUT_WORDS = "Meanwhile, name places by section or time."

_SIZES = ("tiny", "base", "small", "medium", "large")
_MOST_TOKENS = 224  # for a window; only a loop needs more

Signal = NDArray[np.float32]
"""Mono, at `RATE`."""


class HeardWord(NamedTuple):
    text: str
    start: float
    end: float
    probability: float


class Segment(NamedTuple):
    words: list[HeardWord]
    no_speech: float
    """The probability that nobody speaks in its window."""


def is_model_chosen() -> bool:
    return bool(os.environ.get(SETTING))


def model_name() -> str:
    name = os.environ.get(SETTING) or LYRICS_MODEL
    return f"openai/whisper-{name}" if name.startswith(_SIZES) and "/" not in name else name


class Whisper:
    def __init__(self, progress: Progress = silent) -> None:
        from faster_whisper import WhisperModel

        folder = _converted(model_name(), progress)
        self._model = WhisperModel(str(folder), device="cpu", compute_type="int8")

    def languages_in(self, signal: Signal) -> dict[str, float]:
        """How probable each language is, by its code, from one window."""
        if self._model.supported_languages == ["en"]:
            return {"en": 1.0}
        return dict(self._model.detect_language(signal)[2])

    def hear(self, signal: Signal, language: str) -> Iterator[Segment]:
        if language not in self._model.supported_languages:
            raise Refusal(
                f"The model {model_name()} does not know the language {language!r}. "
                f"Set {SETTING} to a multilingual one, such as small."
            )
        segments, _ = self._model.transcribe(
            signal,
            language,
            temperature=0,  # Sampling would make two runs differ.
            condition_on_previous_text=False,  # A refrain would send it into a loop.
            no_speech_threshold=None,  # It takes much singing for no speech.
            max_new_tokens=_MOST_TOKENS,
            word_timestamps=True,
        )
        for segment in segments:
            words = [
                HeardWord(word.word, float(word.start), float(word.end), float(word.probability))
                for word in segment.words or ()
            ]
            yield Segment(words, segment.no_speech_prob)


def _converted(name: str, progress: Progress) -> Path:
    """The makers' weights in CTranslate2's format, which is made once and kept."""
    key = hashlib.sha256(name.encode()).hexdigest()[:12]
    folder = user_cache_path("musicweaver", False) / "whisper" / f"{Path(name).name[:60]}-{key}"
    if folder.is_dir():
        return folder
    import transformers
    from ctranslate2.converters import TransformersConverter

    model, processor = (
        load_pretrained(loader, name, WITHOUT_WORDS, progress, **options)
        for loader, options in (
            (transformers.WhisperForConditionalGeneration, {"dtype": "float16"}),
            (transformers.WhisperProcessor, {}),
        )
    )

    class Loaded(TransformersConverter):
        def load_model(self, *_: object, **__: object) -> object:  # pyright: ignore[reportIncompatibleMethodOverride]
            return model

    progress(0.5, "Preparing the model, once")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder.parent) as scratch:
            settings, made = Path(scratch, "settings"), Path(scratch, "model")
            for part in (model.config, processor.tokenizer, processor.feature_extractor):
                part.save_pretrained(settings)
            Loaded(str(settings)).convert(str(made), quantization="int8")
            for file in ("tokenizer.json", "preprocessor_config.json"):
                shutil.copy(settings / file, made)
            made.rename(folder)
    except OSError as error:
        if not folder.is_dir():  # If it is there, another process was quicker.
            raise Refusal(f"Cannot keep the model in {folder.parent}: {error.strerror}.") from error
    return folder
