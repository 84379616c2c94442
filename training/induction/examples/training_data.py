"""The trainers' data: the songs that are not held out, the corpora, and a cache."""

import pickle
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ....atomic import replacing
from ....errors import Refusal
from ....induction.beats.grid import BeatGrid
from ....induction.features.frames import Features
from ....induction.features.spectrogram import FPS
from ...datasets.labelled_songs import Kind, LabelledSong, labelled_songs
from .feature_cache import training_features

T = TypeVar("T")

_MAX_LABEL_LAG_FRAMES = 12
_CACHE_VERSION = 2  # raise it when a pickled class moves or changes


@dataclass(frozen=True)
class TrainingData:
    folder: Path
    cache_root: Path
    font: Path

    @property
    def cache(self) -> Path:
        return self.cache_root / f"v{_CACHE_VERSION}"

    @property
    def corpora(self) -> Path:
        return self.folder / "corpora"

    def songs(self, *kinds: Kind) -> list[LabelledSong]:
        songs = [s for s in labelled_songs(self.folder) if s.kind in kinds and not s.held_out]
        if not songs:
            raise Refusal(f"{self.folder} has no {' or '.join(kinds)} songs to train on.")
        return songs

    def features(self, song: LabelledSong) -> Features:
        return training_features(song, self.font, self.cache / "features")

    def true_beats(self, song: LabelledSong) -> tuple[np.ndarray, np.ndarray]:
        """Beats and downbeats within the audio, moved by the lag of the labels behind the MIDI."""

        def aligned() -> tuple[np.ndarray, np.ndarray]:
            activation = self.features(song).beat
            beats_s, downbeats_s = song.beats()
            lags = np.arange(-_MAX_LABEL_LAG_FRAMES, _MAX_LABEL_LAG_FRAMES + 1)
            places = np.round(beats_s * FPS).astype(int) + lags[:, None]
            lag_s = lags[activation.take(places, mode="clip").sum(axis=1).argmax()] / FPS
            end_s = len(activation) / FPS
            return beats_s[beats_s < end_s] + lag_s, downbeats_s[downbeats_s < end_s] + lag_s

        return self.cached(f"beats/{song.name}", aligned)

    def true_grid(self, song: LabelledSong) -> BeatGrid:
        beats_s, downbeats_s = self.true_beats(song)
        starts = np.searchsorted(beats_s, downbeats_s)
        return BeatGrid(beats_s[starts[0] : starts[-1] + 1], starts - starts[0], "4/4", 1.0)

    def corpus(self, name: str) -> Path:
        """Its folder, unpacked into the cache if the data has it as an archive."""
        unpacked = self.corpora / name
        if unpacked.is_dir():
            return unpacked
        archive = unpacked.with_suffix(".tar.xz")
        if not archive.is_file():
            raise Refusal(f"Training needs {unpacked} or {archive}.")

        def unpack() -> None:
            with tarfile.open(archive) as packed:
                packed.extractall(self.cache / "corpora", filter="data")

        self.cached(f"corpora/{name}", unpack)
        return self.cache / "corpora" / name

    def cached(self, name: str, make: Callable[[], T]) -> T:
        """What `make` gives, from the cache if an earlier run got that far."""
        path = self.cache / f"{name}.pickle"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as partial:
                partial.write_bytes(pickle.dumps(make()))
        return pickle.loads(path.read_bytes())
