"""Induction's result and each engine's render are pinned, so that no change to them is an accident.

After a change that is meant, run `PYTHONPATH=tests python tests/test_pinned_results.py`.
"""

import json
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from scipy.signal import welch

import musicweaver as mw
from musicweaver.renderer.score.synth.soundfont import SETTING, bundled_soundfont
from support.songs import RATE, band, form_of, program_of

PINNED = Path(__file__).with_name("pinned_results.json")
BAND_EDGES_HZ = [40, 160, 640, 2560, 10_000]
BEAT_TOLERANCE_S = 0.015
# The diffusion model runs in bfloat16 on a CPU that has it, and in float32 on others.
TOLERANCES_DB = {"recording": 0.3, "score": 0.3, "diffusion": 0.6}
EDITS = [
    {"op": "delete_bars", "first_bar": 9, "last_bar": 20},
    {"op": "set_attribute", "first_bar": 2, "last_bar": 3, "field": "energy", "value": "-3"},
    {"op": "transpose", "first_bar": 5, "last_bar": 6, "semitones": 2},
    {"op": "set_attribute", "first_bar": 8, "last_bar": 8, "field": "harmony", "value": "Dm"},
]


def band_levels_db(path):
    """The level in four bands, every two seconds."""
    samples, rate = soundfile.read(path)
    windows = samples.mean(1)[: len(samples) // (2 * rate) * 2 * rate].reshape(-1, 2 * rate)
    hz, power = welch(windows, rate, nperseg=2048)
    bands = np.add.reduceat(power, np.searchsorted(hz, BAND_EDGES_HZ), axis=1)[:, :-1]
    return np.round(10 * np.log10(bands * hz[1] + 1e-7), 2).tolist()


def results(folder):
    soundfile.write(folder / "song.wav", band(program_of(lead_in_s=0.6, tail_s=1.6)), RATE)
    settings = {SETTING: str(bundled_soundfont()), "MUSICWEAVER_DEVICE": "cpu"}
    with patch.dict(os.environ, settings), mw.Workspace(folder / "home") as workspace:
        os.environ.pop("MUSICWEAVER_CHECKPOINT", None)
        recorded = mw.open_recording(workspace, folder / "song.wav").song
        induced = mw.describe_song(workspace, recorded, full=True)
        mw.apply_edits(workspace, recorded, EDITS)
        composed = mw.create_song(workspace, program=program_of("verse:2:B chorus:2:C")).song
        songs = {"recording": recorded, "score": composed, "diffusion": composed}
        return {
            "form": f"{induced.meter} in {induced.key}: {form_of(induced.program)}",
            "chords": " | ".join(bar.harmony for bar in induced.program.bars),
            "energy": [bar.energy for bar in induced.program.bars],
            "beats": np.round(induced.beat_times, 3).tolist(),
            **{
                engine: band_levels_db(mw.render_song(workspace, song, engine=engine).path)
                for engine, song in songs.items()
            },
        }


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return results(tmp_path_factory.mktemp("pinned"))


@pytest.fixture(scope="module")
def pinned():
    return json.loads(PINNED.read_bytes())


def test_induction_finds_what_it_did(found, pinned):
    assert (found["form"], found["chords"]) == (pinned["form"], pinned["chords"])
    assert found["beats"] == pytest.approx(pinned["beats"], abs=BEAT_TOLERANCE_S)
    assert found["energy"] == pinned["energy"]


@pytest.mark.parametrize("engine", TOLERANCES_DB)
def test_an_engine_renders_what_it_did(found, pinned, engine):
    np.testing.assert_allclose(found[engine], pinned[engine], rtol=0, atol=TOLERANCES_DB[engine])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in results(Path(scratch)).items()]
    PINNED.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
