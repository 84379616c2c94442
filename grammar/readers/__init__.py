"""Three kinds of language model behind one interface. None is imported until it is asked for."""

import os
import threading

from ...errors import Refusal
from ...progress import Progress, silent
from .base import Reader, Reading, Repair

DEFAULT_MODEL = "default"

_loaded: dict[tuple[str, bool, bool], Reader] = {}
_loading = threading.Lock()


def load_reader(
    model: str | None = None,
    progress: Progress = silent,
    *,
    constrained: bool = True,
    fine_tuned: bool = True,
) -> Reader:
    """The reader for "default", "openai[:MODEL]" or "hf:NAME_OR_FOLDER".

    Without `model`, `MUSICWEAVER_EDITOR` chooses. A local model is loaded once in a process.
    """
    model = model or os.environ.get("MUSICWEAVER_EDITOR") or DEFAULT_MODEL
    kind, _, name = model.partition(":")
    if not fine_tuned and kind != DEFAULT_MODEL:
        raise Refusal("Only the default model has a fine-tuning to turn off.")
    if kind == "openai":
        from .openai_api import EndpointReader

        return EndpointReader(name, constrained=constrained)
    if kind != DEFAULT_MODEL and not (kind == "hf" and name):
        raise Refusal(
            f"There is no editor model {model!r:.80}. "
            'Give "default", "openai:MODEL" or "hf:NAME_OR_FOLDER".'
        )
    key = (model, constrained, fine_tuned)
    with _loading:
        if key not in _loaded:
            progress(0.0, "Loading the language model")
            _loaded[key] = _local_reader(kind, name, progress, constrained, fine_tuned)
        return _loaded[key]


def _local_reader(
    kind: str, name: str, progress: Progress, constrained: bool, fine_tuned: bool
) -> Reader:
    if kind == "hf":
        from .hf_causal import CausalReader

        return CausalReader(name, progress, constrained=constrained)
    from .adapter import SHIPPED_ADAPTER
    from .t5 import T5Reader

    adapter = (name or SHIPPED_ADAPTER) if fine_tuned else None
    return T5Reader(adapter, progress, constrained=constrained)
