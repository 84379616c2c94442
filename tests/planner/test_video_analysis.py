import av
import numpy as np
import pytest

from musicweaver.errors import Refusal
from musicweaver.evals.generation.video_cuts import write_video
from musicweaver.planner.video_analysis import analyse_video


def footage_of(tmp_path, shots):
    cuts_s = write_video(tmp_path / "clip.mp4", shots, np.random.default_rng(1))
    return analyse_video(tmp_path / "clip.mp4", 600), cuts_s


def test_cuts_and_motion_are_found(tmp_path):
    footage, cuts_s = footage_of(tmp_path, [(2, 0), (3.5, 160), (2, 20)])
    assert footage.main_cuts_s == pytest.approx(cuts_s, abs=0.001)
    assert footage.duration_s == pytest.approx(7.5, abs=0.001)
    assert (
        footage.motion_between(0, 2)
        < footage.motion_between(5.5, 7.5)
        < footage.motion_between(2, 5.5)
    )


def test_a_fast_pan_is_one_shot(tmp_path):
    assert footage_of(tmp_path, [(4, 300)])[0].cuts_s == ()


def test_a_montage_has_few_main_cuts(tmp_path):
    footage, cuts_s = footage_of(tmp_path, [(0.75, 10)] * 16)
    assert footage.cuts_s == pytest.approx(cuts_s, abs=0.001)
    assert 1 <= len(footage.main_cuts_s) <= 2


def test_a_flash_is_no_cut(tmp_path):
    with av.open(str(tmp_path / "flash.mp4"), "w") as container:
        stream = container.add_stream("mpeg4", rate=24, width=64, height=48)
        for index in range(96):
            pixels = np.full((48, 64, 3), 250 if index in (48, 49) else 60, np.uint8)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        container.mux(stream.encode())
    assert analyse_video(tmp_path / "flash.mp4", 600).cuts_s == ()


def test_a_file_without_a_picture_is_refused(recording_path):
    with pytest.raises(Refusal, match="has no picture"):
        analyse_video(recording_path, 600)
