"""What format 1 stored. The two files are never rewritten: later formats must migrate them."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest
import soundfile

import musicweaver as mw
from support.signals import read, same_start

# Of each revision's samples, as the release of format 1 wrote them.
SUMS = {
    1: "28eeb61893febd45",
    2: "ca3c62af77f8adf6",
    3: "78dadf3f433fb929",
    4: "455738c21462b68b",
    5: "40acab8d212f6862",
}
DIES_BEFORE_THE_COMMIT = """
import os, sys
from musicweaver import Workspace
from musicweaver.library.database import Database
rows = Database.rows
Database.rows = lambda self, query, *v: os._exit(9) if query == "COMMIT" else rows(self, query, *v)
Workspace(sys.argv[1]).library
"""


def test_a_stored_library_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "library.sqlite")) as connection:
        connection.executescript(Path(__file__).with_name("format_1.sql").read_text("utf-8"))
    with mw.Workspace(tmp_path) as workspace:
        described = mw.describe_song(workspace, "kept", full=True)
        assert [row.name for row in described.sections] == ["verse", "chorus 1", "chorus 2"]
        assert (described.revision, len(described.beat_times)) == (2, 16)
        assert mw.redo(workspace, "kept").revision == 3
        assert mw.describe_song(workspace, "kept").key == "D major"
        assert mw.delete_section(workspace, "kept", "chorus 1").revision == 4


@pytest.fixture
def stored(tmp_path):
    """A library with a synthesized song, five revisions and their renders, and its archive."""
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
    return tmp_path


def sums_of(workspace, song):
    paths = (mw.render_song(workspace, song, revision=number).path for number in SUMS)
    sums = (sha256(soundfile.read(path, dtype="int16")[0].tobytes()).hexdigest() for path in paths)
    return {number: digest[:16] for number, digest in zip(SUMS, sums, strict=True)}


def test_stored_renders_keep_their_samples_and_take_the_new_edits(stored):
    with mw.Workspace(stored / "library") as workspace:
        assert sums_of(workspace, "band") == SUMS
        bars = mw.describe_song(workspace, "band", full=True).program.bars
        assert [bar.source.bar for bar in bars] == [2, 3, 4, 5, 4]
        before = read(mw.render_song(workspace, "band").path)
        mw.fade(workspace, "band", "out", 1)
        after = read(mw.render_song(workspace, "band").path)
        assert same_start(after, before) == pytest.approx(len(before) - 8000, abs=400)


def test_a_stored_archive_opens_whole(stored, workspace):
    song = mw.import_song(workspace, stored / "band.zip").song
    assert sums_of(workspace, song) == SUMS


def test_a_migration_that_is_killed_loses_nothing(stored):
    killed = subprocess.run([sys.executable, "-c", DIES_BEFORE_THE_COMMIT, stored / "library"])
    assert killed.returncode == 9
    with closing(sqlite3.connect(stored / "library" / "library.sqlite")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)
    with mw.Workspace(stored / "library") as workspace:
        assert sums_of(workspace, "band") == SUMS
