import os

import numpy as np
import pytest
import soundfile
from hypothesis import settings

from musicweaver import Workspace, induction, open_recording
from musicweaver.program import bar_times
from support.songs import RATE, band, program_of

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ["MUSICWEAVER_SEPARATOR"] = "masks"  # No test waits for Demucs to download.


def pytest_runtest_setup(item):
    if item.get_closest_marker("cuda"):
        import torch

        if not torch.cuda.is_available():
            pytest.skip("There is no CUDA device.")


@pytest.fixture(autouse=True)
def _away_from_the_users_library(tmp_path, monkeypatch):
    monkeypatch.setenv("MUSICWEAVER_HOME", str(tmp_path / "home"))


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path / "home") as opened:
        yield opened


@pytest.fixture(scope="session")
def recorded_program():
    return program_of(lead_in_s=0.6, tail_s=1.6)


@pytest.fixture(scope="session")
def recording_path(tmp_path_factory, recorded_program):
    path = tmp_path_factory.mktemp("recording") / "Test Song.wav"
    soundfile.write(path, band(recorded_program), RATE, "PCM_16")
    return path


@pytest.fixture
def perfect_induction(recorded_program, monkeypatch):
    """Induction that returns the program that the test recording was made from."""
    bars, sections = recorded_program.bars, recorded_program.sections
    lines = bar_times(recorded_program)
    analysis = induction.Induction(
        program=recorded_program,
        beat_times=np.linspace(lines[0], lines[-1], 4 * len(bars), endpoint=False).tolist(),
        confidence=induction.Confidence(
            grid=1,
            boundaries=[1] * len(sections),
            types=[1] * (len(sections) - 1) + [0],
            chords=[1] * len(bars),
        ),
    )
    monkeypatch.setattr(induction, "induce", lambda *_, **__: analysis)


@pytest.fixture
def song(workspace, recording_path, perfect_induction):
    """The id of the test recording, opened."""
    return open_recording(workspace, recording_path).song
