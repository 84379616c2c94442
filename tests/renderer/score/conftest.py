import pytest

from musicweaver.renderer.score.synth.soundfont import SETTING, bundled_soundfont


@pytest.fixture(autouse=True)
def _the_font_that_pip_brings(monkeypatch):
    monkeypatch.setenv(SETTING, str(bundled_soundfont()))
