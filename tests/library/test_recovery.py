"""Lost files, kills, a full disk, a library that cannot be written, and other systems' rules."""

import gc
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import musicweaver as mw
from musicweaver import atomic, scratch
from musicweaver.library.database import Database
from musicweaver.server.doctor import checks, diagnosis
from support.signals import read
from support.songs import program_of

DIES_WITH_SCRATCH_FILES = """
import os, sys
from pathlib import Path
from musicweaver.atomic import replacing
from musicweaver.scratch import scratch_folder
with replacing(Path(sys.argv[1], "out.wav")), scratch_folder(Path(sys.argv[1])) as folder:
    (folder / "file").touch()
    os._exit(9)
"""
LISTS_WITHOUT_THE_RIGHT_TO_WRITE = """
import os, sys, tempfile
import encodings.ascii, encodings.cp437  # The other user may not be able to read them.
from musicweaver import Refusal, Workspace, export_song, list_songs, rename_song
if os.getuid() == 0:
    os.setuid(54321)
for home in sys.argv[1:]:
    with Workspace(home) as workspace:
        (row,) = list_songs(workspace).songs
        if row.song == "new":
            with tempfile.TemporaryDirectory() as folder:
                export_song(workspace, row.song, path=f"{folder}/song.zip")
        try:
            rename_song(workspace, row.song, "another")
        except Refusal as refusal:
            print(row.song, "writable" in str(refusal))
"""


def rendered(workspace, song):
    return read(mw.render_song(workspace, song).path)


def doctor():
    return diagnosis._finding("songs", checks.CHECKS["songs"])


def audio_files(workspace):
    folders = workspace.library.audio.folders
    return [path for folder in folders for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("damage", ["gone", "cut short"])
def test_lost_patches_are_made_again_as_they_were(workspace, song, tmp_path, damage):
    mw.delete_bars(workspace, song, 15, 16)
    rendered(workspace, song)
    mw.set_attribute(workspace, song, 14, 15, "tempo", 110)
    before = rendered(workspace, song)
    if damage == "gone":
        shutil.rmtree(workspace.home / "patches")
    for patch in (workspace.home / "patches").rglob("*.npy"):
        os.truncate(patch, 200)
    assert (doctor().state, "revision 2, 3 is gone" in doctor().detail) == ("ok", True)

    archive = mw.export_song(workspace, song, path=tmp_path / "song.zip").path
    result = mw.render_song(workspace, song, path=tmp_path / "again.wav")
    assert np.array_equal(read(result.path), before) and "had lost" not in result.text
    assert np.array_equal(rendered(workspace, mw.import_song(workspace, archive).song), before)


def test_lost_audio_of_format_1_is_made_again_with_a_warning(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
    shutil.rmtree(tmp_path / "library" / "patches")
    with mw.Workspace(tmp_path / "library") as workspace:
        assert "Warning: the library had lost the audio" in mw.render_song(workspace, "band").text


def test_a_lost_source_is_copied_again_or_named(workspace, recording_path, perfect_induction):
    shutil.copy(recording_path, original := workspace.home.with_name("mine.wav"))
    song, store = mw.open_recording(workspace, original).song, workspace.library.audio
    for _ in range(2):
        shutil.rmtree(store.sources)
        shutil.rmtree(store.decoded)
        if original.exists():
            assert np.array_equal(rendered(workspace, song), read(recording_path))
            original.unlink()
    for tool in (mw.render_song, mw.export_song):
        with pytest.raises(mw.Refusal, match=r"copy of .*mine\.wav is missing"):
            tool(workspace, song)
    assert (doctor().state, "mine.wav" in doctor().detail) == ("missing", True)
    mw.open_recording(workspace, recording_path)
    assert doctor().detail == "all 2 have their files"


def test_borrowed_audio_outlives_the_patches_and_is_named_if_lost(workspace, song, recording_path):
    lender = mw.open_recording(workspace, recording_path, name="lender").song
    mw.insert_from(workspace, song, lender, "end", start="bar 5", end="bar 6")
    before = rendered(workspace, song)
    shutil.rmtree(workspace.home / "patches")
    assert np.array_equal(rendered(workspace, song), before)
    shutil.rmtree(workspace.home / "borrowed")
    gc.collect()  # The edit may still hold the samples.
    assert "Warning: The audio that test-song borrowed" in mw.export_song(workspace, song).text
    shutil.rmtree(workspace.home / "patches")
    with pytest.raises(mw.Refusal, match="borrowed from lender cannot be made again"):
        mw.render_song(workspace, song)


def test_what_a_kill_leaves_goes_when_a_library_is_opened_and_work_in_hand_stays(tmp_path):
    (folder := tmp_path / "out").mkdir()
    subprocess.run([sys.executable, "-c", DIES_WITH_SCRATCH_FILES, folder])
    assert len(list(folder.glob("*.partial"))) == 2
    with scratch.scratch_folder(tmp_path) as in_use:
        mw.Workspace(tmp_path / "home").close()
        assert in_use.is_dir() and not list(folder.iterdir())


def test_what_format_1_left_goes_once_it_is_idle(workspace):
    old = [workspace.home / "tmpab12cd34", workspace.home / "sources" / f".{'0' * 16}.partial"]
    (old[0] / "patches").mkdir(parents=True)
    old[1].parent.mkdir()
    old[1].touch()
    for is_idle in (False, True):
        mw.Workspace(workspace.home).close()
        assert [path.exists() for path in old] == [not is_idle] * 2
        for path in old * (not is_idle):
            os.utime(path, (0, 0))


def test_files_that_cannot_be_removed_yet_go_later(workspace, song, monkeypatch):
    """Windows refuses to remove a file while it is mapped."""
    mw.set_attribute(workspace, song, 5, 5, "energy", 1)
    rendered(workspace, song)
    unlink = os.unlink

    def refusing(path, **options):
        if str(path).endswith(".npy"):
            raise PermissionError(13, "The file is being used by another process")
        unlink(path, **options)

    with monkeypatch.context() as windows:
        windows.setattr(os, "unlink", refusing)
        mw.delete_song(workspace, song)
    assert audio_files(workspace)
    mw.Workspace(workspace.home).close()
    assert not audio_files(workspace)


def test_a_mislaid_database_takes_no_audio_with_it(workspace, song):
    workspace.close()
    (workspace.home / "library.sqlite").unlink()
    with mw.Workspace(workspace.home) as empty:
        assert len(audio_files(empty)) == 2


@pytest.mark.parametrize("spare", ["reserve", "decoded"])
def test_a_song_is_deleted_on_a_full_disk(workspace, song, monkeypatch, spare):
    rows = Database.rows

    def without_room(database, query, *values):
        if query.startswith("DELETE") and (workspace.home / spare).exists():
            error = sqlite3.OperationalError("database or disk is full")
            error.sqlite_errorcode = sqlite3.SQLITE_FULL
            with database._refusing():
                raise error
        return rows(database, query, *values)

    monkeypatch.setattr(Database, "rows", without_room)
    mw.delete_song(workspace, song)
    assert not mw.list_songs(workspace).songs and (workspace.home / "reserve").exists()


@pytest.mark.skipif(os.name != "posix", reason="it sets the rights of POSIX")
def test_a_read_only_library_of_either_format_is_listed_and_left_as_it_is():
    with tempfile.TemporaryDirectory() as root:  # Other users cannot enter pytest's own.
        homes = [Path(root, name) for name in ("new", "old")]
        with mw.Workspace(homes[0]) as workspace:
            mw.create_song(workspace, program=program_of("verse:1:A"), name="new")
        homes[1].mkdir()
        with closing(sqlite3.connect(homes[1] / "library.sqlite")) as connection:
            connection.executescript(Path(__file__).with_name("format_1.sql").read_text("utf-8"))
        for path in [*Path(root).rglob("*"), Path(root)]:
            path.chmod(0o555)
        command = [sys.executable, "-c", LISTS_WITHOUT_THE_RIGHT_TO_WRITE, *homes]
        listed = subprocess.run(command, capture_output=True, text=True)
        assert listed.stdout.splitlines() == ["new True", "kept True"], listed.stderr


def test_on_macos_a_durable_write_reaches_the_drive(workspace, tmp_path, monkeypatch):
    calls = []
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda _, request: calls.append(request))
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    with atomic.replacing(tmp_path / "file", durable=True):
        pass
    assert calls == [51, 51]
    assert workspace.library.database.rows("PRAGMA fullfsync")[0][0] == 1
