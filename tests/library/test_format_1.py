"""A library as format 1 stored it. The dump is never rewritten: later formats must migrate it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import musicweaver as mw


def test_a_stored_library_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "library.sqlite")) as connection:
        connection.executescript(Path(__file__).with_name("format_1.sql").read_text("utf-8"))
    with mw.Workspace(tmp_path) as workspace:
        described = mw.describe_song(workspace, "kept", full=True)
        assert [row.name for row in described.sections] == ["verse", "chorus 1", "chorus 2"]
        assert (described.revision, len(described.beat_times)) == (2, 16)
        assert mw.redo(workspace, "kept").revision == 3
        assert mw.describe_song(workspace, "kept").key == "D major"
        assert mw.delete_section(workspace, "kept", "verse").revision == 4
