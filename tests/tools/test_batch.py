import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyloudnorm
import pytest
import soundfile

from musicweaver import Refusal
from musicweaver.tools.batch import Order, run_batch
from support.signals import read
from support.songs import RATE, band, program_of

ORDER = Order(seconds=12)
ONLY_LOOPBACK = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("catalogue")
    (folder / "live").mkdir()
    soundfile.write(folder / "one.wav", band(program_of("verse:4:B chorus:4:C")), RATE)
    soundfile.write(folder / "live" / "two.flac", band(program_of("verse:8:A", tempo=110)), RATE)
    (folder / "broken.mp3").write_text("not a song")
    return folder


@pytest.fixture(scope="module")
def local(catalogue, tmp_path_factory):
    output = tmp_path_factory.mktemp("local")
    return output, run_batch(catalogue, output, ORDER, workers=1)


def test_a_batch_reports_a_failure_and_carries_on(local):
    output, result = local
    assert result.done == ("live/two.flac", "one.wav")
    assert result.failed["broken.mp3"].startswith("broken.mp3 is not audio")
    assert len(read(output / "live" / "two.wav")) / RATE == pytest.approx(12, abs=0.05)


def test_a_second_run_does_only_what_is_left(catalogue, local):
    again = run_batch(catalogue, local[0], ORDER, workers=1)
    assert (again.done, again.already_done) == ((), local[1].done)


def test_a_batch_fades_and_delivers(catalogue, tmp_path):
    order = Order(fade_out=2, lufs=-20, sample_rate=48_000, bit_depth=24)
    run_batch(catalogue / "live", tmp_path, order, workers=1)
    samples, rate = soundfile.read(tmp_path / "two.wav")
    assert (rate, soundfile.info(tmp_path / "two.wav").subtype) == (48_000, "PCM_24")
    assert pyloudnorm.Meter(rate).integrated_loudness(samples) == pytest.approx(-20, abs=0.1)
    assert np.abs(samples[-rate // 100 :]).max() < 0.001


def test_a_batch_never_writes_over_its_catalogue(catalogue):
    with pytest.raises(Refusal, match="replace the sources"):
        run_batch(catalogue, catalogue, ORDER)


def test_ray_gives_the_same_audio_though_a_worker_is_killed(catalogue, local, tmp_path):
    pytest.importorskip("ray")
    if not shutil.which("unshare") or subprocess.run([*ONLY_LOOPBACK, "true"]).returncode:
        pytest.skip("the cluster runs only where it can have a network of its own")
    script = Path(__file__).parents[1] / "support" / "ray_batch.py"
    finished = subprocess.run(
        [*ONLY_LOOPBACK, sys.executable, script, catalogue, tmp_path / "ray", "12"],
        env={**os.environ, "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert "killed a worker" in finished.stderr
    assert json.loads(finished.stdout)["failed"].keys() == {"broken.mp3"}
    for name in ("one.wav", "live/two.wav"):
        assert np.array_equal(read(tmp_path / "ray" / name), read(local[0] / name))
