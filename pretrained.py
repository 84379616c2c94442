"""The models that come from Hugging Face, and loading one. Importing this loads no library."""

import logging
from pathlib import Path
from typing import Any

from .errors import Refusal
from .progress import Progress, silent

EDITOR_MODEL = "google/flan-t5-base"
TEXT_MODEL = "sentence-transformers/all-MiniLM-L6-v2"
PICTURE_MODEL = "facebook/dinov2-small"
LYRICS_MODEL = "openai/whisper-small"
ALIGNMENT_MODEL = "facebook/wav2vec2-base-960h"

_log = logging.getLogger(__name__)


def load_pretrained(
    loader: Any, name: str, remedy: str, progress: Progress = silent, **options: Any
) -> Any:
    """From the disk if it is there, so that only the first use needs the network.

    `loader` is a class of transformers, and `remedy` says what can be done without the model.
    """
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        return loader.from_pretrained(name, local_files_only=True, **options)
    except (OSError, ValueError) as error:
        if Path(name).exists() or name.startswith((".", "/", "~")):
            raise Refusal(f"{name} is not a folder with a language model: {error!s:.200}") from None
    notice = f"Downloading the model {name} from Hugging Face, once"
    _log.warning("%s.", notice)
    progress(0.1, notice)
    try:
        return loader.from_pretrained(name, **options)
    except Exception as error:  # The hub's client raises its HTTP library's errors unwrapped.
        raise Refusal(
            f"The model {name} is needed once, and could not be downloaded "
            f"({type(error).__name__}). Check the network and the name, then try again. {remedy}"
        ) from error
