"""Each metric by name, on files."""

import json
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

import numpy as np
from pydantic import TypeAdapter, ValidationError

from ...audio import AUDIO_SUFFIXES, decode
from ...errors import Refusal
from ...program import Operation, Program, explain
from ...tools.edits.steps import Step, apply_steps
from .coherence import structure_coherence
from .consistency import chord_accuracy, onset_interval_overlap, pitch_class_overlap
from .drift import drift
from .edit_fidelity import edit_fidelity
from .faithfulness import plan_faithfulness
from .frechet import Embedding, frechet_distance, log_mel_statistics
from .prepared_audio import PreparedAudio

_USAGES = {
    "scs": "AUDIO",
    "pf": "AUDIO --program",
    "cra": "AUDIO --program",
    "pch": "AUDIO AUDIO",
    "ioi": "AUDIO AUDIO",
    "efs": "BEFORE AFTER --program --operations",
    "drift": "BEFORE AFTER --program --operations",
    "frechet": "SET SET",
}


def measure_files(
    name: str,
    paths: Sequence[Path],
    *,
    program: Path | None = None,
    operations: Path | None = None,
    embedding: str | None = None,
) -> dict[str, Any]:
    """The figures by name. `embedding` is the `module:function` of an `Embedding`."""
    if name not in _USAGES:
        raise Refusal(f"There is no measure {name!r:.40}. Choose from {', '.join(_USAGES)}.")
    words = _USAGES[name].split()
    options = [word for word in words if word.startswith("--")]
    given = [flag for flag, path in (("--program", program), ("--operations", operations)) if path]
    if (len(paths) + len(given), given) != (len(words), options):
        raise Refusal(f"{name} takes exactly: {_USAGES[name]}.")
    if name == "frechet":
        return _frechet(paths, embedding)
    if embedding:
        raise Refusal(f"{name} takes no --embedding. Only frechet does.")

    first = _prepared(paths[0])
    if program is None:
        if name == "scs":
            return structure_coherence(first)._asdict()
        overlap = pitch_class_overlap if name == "pch" else onset_interval_overlap
        return {name: overlap(first, _prepared(paths[1]))}
    planned = Program.model_validate(_json_part(program, "program"))
    if operations is None:
        if name == "cra":
            return {name: chord_accuracy(first, planned)}
        return plan_faithfulness(first, planned)._asdict()
    compare = edit_fidelity if name == "efs" else drift
    edited = _prepared(paths[1]).audio
    return compare(first, edited, planned, _operations(operations, planned))._asdict()


def audio_files(path: Path) -> list[Path]:
    """The file itself, or those at any depth in a folder."""
    if not path.is_dir():
        return [path]
    found = sorted(file for file in path.rglob("[!.]*") if file.suffix.lower() in AUDIO_SUFFIXES)
    if not found:
        raise Refusal(f"There are no audio files in {path}. Give a folder that holds some.")
    return found


def _prepared(path: Path) -> PreparedAudio:
    audio = decode(path)
    try:
        return PreparedAudio(audio)
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from None


def _json_part(path: Path, key: str) -> object:
    """A file's JSON, or its `key` if it is a whole reply of one of our commands."""
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise Refusal(f"{path} is not JSON: {error}.") from None
    return data.get(key, data) if isinstance(data, dict) else data


def _operations(path: Path, program: Program) -> list[Operation]:
    try:
        steps = TypeAdapter(list[Step]).validate_python(_json_part(path, "operations"))
    except ValidationError as error:
        raise Refusal(f"{path} is not a list of operations: {explain(error)}.") from None
    return list(apply_steps(program, steps).operations)


def _frechet(sets: Sequence[Path], embedding: str | None) -> dict[str, Any]:
    embed = _imported(embedding) if embedding else log_mel_statistics
    first, second = (
        np.vstack([embed(_prepared(path).signal) for path in audio_files(where)]) for where in sets
    )
    name = embedding or log_mel_statistics.__name__
    return {"frechet": frechet_distance(first, second), "embedding": name}


def _imported(name: str) -> Embedding:
    try:
        found: Any = resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise Refusal(f"Cannot load the embedding {name!r:.80}: {error}.") from None
    if not callable(found):
        raise Refusal(f"The embedding {name!r:.80} is no function. Write it as module:function.")
    return cast(Embedding, found)
