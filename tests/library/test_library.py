import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import musicweaver as mw
from support.signals import read
from support.songs import program_of


def rendered(workspace, song):
    return read(mw.render_song(workspace, song).path)


def test_history_undo_and_redo_survive_a_restart(workspace, song):
    mw.delete_section(workspace, song, "verse 2")
    shorter = rendered(workspace, song)
    mw.set_attribute(workspace, song, 1, 4, "energy", 0)
    mw.undo(workspace, song)
    with mw.Workspace(workspace.home) as restarted:
        assert np.array_equal(rendered(restarted, song), shorter)
        assert [row.undone for row in mw.history(restarted, song).revisions] == [False, False, True]
        assert mw.redo(restarted, song).revision == 3


def test_an_edit_after_undo_loses_no_revision(workspace, song):
    mw.delete_section(workspace, song, 2)
    mw.undo(workspace, song)
    assert mw.delete_section(workspace, song, 3).revision == 3
    with pytest.raises(mw.Refusal, match="Nothing to redo"):
        mw.redo(workspace, song)
    assert mw.describe_song(workspace, song, revision=2).sections[1].type == "chorus"
    assert mw.undo(workspace, song).revision == 1
    with pytest.raises(mw.Refusal, match="Nothing to undo"):
        mw.undo(workspace, song)


def test_a_song_outlives_its_original_and_its_cache(
    workspace, recording_path, perfect_induction, tmp_path
):
    (original := tmp_path / "mine.wav").write_bytes(recording_path.read_bytes())
    song = mw.open_recording(workspace, original).song
    original.unlink()
    for cached in workspace.library.audio.decoded.iterdir():
        cached.unlink()
    assert np.array_equal(rendered(workspace, song), read(recording_path))


def test_a_render_never_overwrites_a_source(workspace, song, recording_path, tmp_path):
    (moved := tmp_path / "moved.wav").write_bytes(recording_path.read_bytes())
    (link := tmp_path / "link.wav").symlink_to(recording_path)
    for path in (recording_path, moved, link, workspace.library.audio.sources / "x.wav"):
        with pytest.raises(mw.Refusal, match=r"never overwritten|own store"):
            mw.render_song(workspace, song, path=path)


def test_two_processes_worth_of_edits_all_land(workspace, song):
    def edit(value):
        with mw.Workspace(workspace.home) as own:
            return mw.set_attribute(own, song, 1, 2, "energy", value % 11).revision

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(edit, range(24))) == list(range(2, 26))
    assert not any(row.undone for row in mw.history(workspace, song).revisions)


def test_a_full_disk_refuses_the_edit_and_keeps_the_rest(workspace, song):
    workspace.library.database.rows("PRAGMA max_page_count = 1")
    revision = 1
    with pytest.raises(mw.Refusal, match="disk is full"):
        for _ in range(50):
            revision = mw.insert_section(workspace, song, 1, copy_of=1).revision
    workspace.library.database.rows("PRAGMA max_page_count = 100000")
    assert mw.delete_section(workspace, song, 1).revision == revision + 1


def test_a_newer_library_is_refused_untouched(tmp_path):
    with sqlite3.connect(path := tmp_path / "library.sqlite") as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(mw.Refusal, match="format 99"):
        mw.Workspace(tmp_path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_a_song_moves_whole_to_another_library(workspace, song, tmp_path):
    mw.set_attribute(workspace, song, 5, 8, "tempo", 100)
    slower = rendered(workspace, song)
    mw.delete_section(workspace, song, 4)
    mw.undo(workspace, song)
    archive = mw.export_song(workspace, song, path=tmp_path / "song.zip").path
    with mw.Workspace(tmp_path / "other") as other:
        assert mw.import_song(other, archive) == mw.describe_song(workspace, song)
        assert mw.history(other, song) == mw.history(workspace, song)
        assert np.array_equal(rendered(other, song), slower)
        assert mw.import_song(other, archive).song == f"{song}-2"


@pytest.mark.parametrize("damage", ["cut short", "another source", "newer"])
def test_a_damaged_archive_adds_nothing(workspace, song, tmp_path, damage):
    path = tmp_path / "song.zip"
    mw.export_song(workspace, song, path=path)
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            if damage == "newer":
                data = data.replace(b'{"format":', b'{"format":9')
            archive.writestr(name, b"x" if damage == "another source" and "/" in name else data)
    if damage == "cut short":
        path.write_bytes(path.read_bytes()[:-99])
    with mw.Workspace(tmp_path / "other") as other:
        with pytest.raises(mw.Refusal):
            mw.import_song(other, path)
        assert mw.list_songs(other).total == 0


def test_deleting_a_song_spares_a_source_that_another_shares(workspace, song, recording_path):
    twin = mw.open_recording(workspace, recording_path).song
    mw.delete_song(workspace, song)
    assert np.array_equal(rendered(workspace, twin), read(recording_path))
    mw.delete_song(workspace, twin)
    left = {path.parent for path in workspace.home.rglob("*") if path.is_file()}
    assert left == {workspace.home}
    assert recording_path.exists()


def test_the_cache_is_bounded_and_a_cleared_revision_renders_again(workspace, song):
    workspace.library.cache.limit_bytes = 20 * 2**20
    renders = []
    for energy in range(20):
        mw.set_attribute(workspace, song, 5, 8, "energy", energy % 6)
        renders.append(rendered(workspace, song))
    files = [path for path in workspace.home.rglob("*") if path.suffix in (".wav", ".npy")]
    assert sum(path.stat().st_size for path in files) < 30 * 2**20
    assert np.array_equal(read(mw.render_song(workspace, song, revision=3).path), renders[1])


def test_undo_can_go_to_any_revision(workspace, song):
    mw.delete_section(workspace, song, 2)
    mw.undo(workspace, song)
    mw.delete_section(workspace, song, 3)
    assert mw.undo(workspace, song, to_revision=2).revision == 2
    assert mw.describe_song(workspace, song).sections[1].type == "chorus"
    with pytest.raises(mw.Refusal, match="has no revision"):
        mw.undo(workspace, song, to_revision=10**30)


def test_opening_the_same_audio_again_decodes_nothing(workspace, song, recording_path, monkeypatch):
    monkeypatch.setattr("musicweaver.tools.recordings.decode", None)
    twin = mw.open_recording(workspace, recording_path).song
    assert np.array_equal(rendered(workspace, twin), read(recording_path))


def test_a_large_library_keeps_its_replies_short_and_its_ids_apart(workspace):
    program = program_of("verse:1:A")
    for name in ["take"] * 40 + ["Harbour Lights"] + ["take"] * 3:
        mw.create_song(workspace, program=program, name=name)
    mw.delete_song(workspace, "take-7")
    assert mw.create_song(workspace, program=program, name="take").song == "take-44"
    assert len(mw.list_songs(workspace).text.splitlines()) == 21
    with pytest.raises(mw.Refusal, match="nearest are: harbour-lights,"):
        mw.describe_song(workspace, "harbor lights")
