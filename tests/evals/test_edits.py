import shutil

import pytest

from musicweaver import Refusal
from musicweaver.evals.edits import evaluate


@pytest.fixture
def folder(tmp_path, recording_path, perfect_induction):
    (tmp_path / "songs").mkdir()
    shutil.copy(recording_path, tmp_path / "songs")
    return tmp_path / "songs"


def test_cut_points_are_held_against_the_words(workspace, folder):
    (folder / "words.csv").write_text("start,end\n0,20\n")
    rows = {row.measure: row for row in evaluate(workspace, folder, ["cuts"]).rows}
    inside, local = (
        rows["cut point inside a word"],
        rows["delete: identical beyond a bar of the join"],
    )
    assert (inside.met, inside.cases) == (5, 8)
    assert local.met == local.cases == 4


@pytest.mark.parametrize("text", ["word\nhello\n", "end,start\n2,1\n"])
def test_words_without_their_start_and_end_are_refused(workspace, folder, text):
    (folder / "words.csv").write_text(text)
    with pytest.raises(Refusal, match="start and end"):
        evaluate(workspace, folder, ["cuts"])
