import shutil

import pyloudnorm
import pytest
import soundfile
from mcp import Client

from musicweaver import Refusal
from musicweaver.evals.client import Session
from musicweaver.evals.speed import PARTS, benchmark
from musicweaver.evals.speed.workloads import Inputs
from musicweaver.server.mcp_server import build_server


@pytest.mark.anyio
@pytest.mark.usefixtures("perfect_induction")
async def test_the_delivery_jobs_do_what_they_time(
    workspace, recording_path, tmp_path, monkeypatch
):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    inputs = Inputs(recording_path, [], [(recording_path, recording_path)], None, tmp_path)
    figures, last_peaks = {}, {}
    async with Client(build_server(workspace)) as client:
        for name, group in PARTS["delivery"].items():
            if times := await group(Session(client), inputs):
                samples, rate = soundfile.read(tmp_path / "a.wav")
                figures, last_peaks[name] = figures | times, abs(samples[-rate:]).max()
    assert list(figures) == [
        "fade and write (s)",
        "fade and write: the first (s)",
        "write at -14 LUFS (s)",
        "fade and write, ten times the length (s)",
        "write at -14 LUFS, ten times the length (s)",
    ]
    source, _ = soundfile.read(recording_path)
    assert last_peaks["fading tenfold"] < 0.3 * abs(source[-rate:]).max()
    assert pyloudnorm.Meter(rate).integrated_loudness(samples) == pytest.approx(-14, abs=0.3)


def test_an_unknown_part_is_refused(recording_path):
    with pytest.raises(Refusal, match="The parts are: common, delivery"):
        benchmark(recording_path, parts=["fades"])
