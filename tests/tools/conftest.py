import pytest
import soundfile

import musicweaver as mw
from support.signals import read
from support.songs import RATE


@pytest.fixture(scope="module")
def source(recording_path):
    return read(recording_path)


@pytest.fixture
def rendered(workspace):
    return lambda song, **options: read(mw.render_song(workspace, song, **options).path)


@pytest.fixture
def opened(workspace, perfect_induction, tmp_path):
    def song_of(samples):
        soundfile.write(tmp_path / "other.wav", samples, RATE, "FLOAT")
        return mw.open_recording(workspace, tmp_path / "other.wav").song

    return song_of
