"""What a run has done so far. Every file is written whole, so processes may share the folder.

`renders/` holds programs and audio, by what was asked for. `analyses/` holds figures, by the audio
that they are of, and by the versions of induction and of the metrics.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from ... import induction
from ...atomic import replacing
from ...audio import Samples
from .. import metrics


def digest(*identity: object) -> str:
    return hashlib.sha256(to_json(identity)).hexdigest()[:24]


class RunCache:
    def __init__(self, folder: Path) -> None:
        self.renders = folder / "renders"
        self._analyses = folder / "analyses" / f"{induction.VERSION}-{metrics.VERSION}"

    def made(self, engine: str, identity: object, make: Callable[[], object]) -> Any:
        """What `make` gives, as JSON data. It is called only the first time."""
        return _remembered(self.renders / engine / f"{digest(identity)}.json", make)

    def measured(self, identity: object, measure: Callable[[], object]) -> Any:
        return _remembered(self._analyses / f"{digest(identity)}.json", measure)

    def save(self, engine: str, samples: Samples) -> str:
        """The array's name follows from its samples, so the same audio is analysed only once."""
        name = hashlib.sha256(np.ascontiguousarray(samples).data).hexdigest()[:24]
        with replacing(self._array_path(engine, name)) as scratch, scratch.open("wb") as file:
            np.save(file, samples)
        return name

    def load(self, engine: str, name: str) -> Samples:
        return np.load(self._array_path(engine, name), mmap_mode="r")

    def _array_path(self, engine: str, name: str) -> Path:
        return self.renders / engine / f"{name}.npy"


def _remembered(path: Path, make: Callable[[], object]) -> Any:
    if not path.exists():
        data = to_json(make())
        with replacing(path) as scratch:
            scratch.write_bytes(data)
    return json.loads(path.read_bytes())
