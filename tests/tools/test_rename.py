import pytest

import musicweaver as mw


def test_a_renamed_song_keeps_its_id_and_history(workspace, song):
    name = 'Zoë\'s "best" <take>; DROP'
    mw.delete_section(workspace, song, 2)
    before = mw.describe_song(workspace, song)
    assert mw.rename_song(workspace, song, f" {name}\n").name == name
    after = mw.describe_song(workspace, song)
    assert (after.song, after.name, after.revision) == (song, name, before.revision)
    assert [row.name for row in mw.list_songs(workspace).songs] == [name]


def test_a_song_is_found_by_its_new_name_and_by_its_id(workspace, song):
    mw.rename_song(workspace, song, "Été indien")
    found = [len(mw.list_songs(workspace, containing=t).songs) for t in ("été IN", song, "hiver")]
    assert found == [1, 1, 0]


def test_a_blank_name_is_refused(workspace, song):
    before = mw.describe_song(workspace, song).name
    with pytest.raises(mw.Refusal, match="blank"):
        mw.rename_song(workspace, song, " \t")
    assert mw.describe_song(workspace, song).name == before
