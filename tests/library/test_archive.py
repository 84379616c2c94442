"""Archives that have been through other hands."""

import json
import zipfile

import pytest
import soundfile

import musicweaver as mw
from support.songs import RATE, band, program_of

RED = "\x1b[31m\x9b"


@pytest.fixture(scope="module")
def recorded_program():
    return program_of("verse:2:B chorus:2:C")


@pytest.fixture
def members(workspace, recorded_program, perfect_induction, tmp_path):
    soundfile.write(tmp_path / "song.wav", band(recorded_program), RATE)
    song = mw.open_recording(workspace, tmp_path / "song.wav").song
    mw.transpose(workspace, song, 1, 1, 1)
    mw.render_song(workspace, song)
    with zipfile.ZipFile(mw.export_song(workspace, song).path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def other(tmp_path):
    with mw.Workspace(tmp_path / "other") as workspace:
        yield workspace


def imported(workspace, members):
    with zipfile.ZipFile(path := workspace.home.with_suffix(".zip"), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return mw.import_song(workspace, path)


def patches_in(workspace, song):
    return {path.name: path.read_bytes() for path in workspace.home.glob(f"patches/{song}/*")}


@pytest.mark.parametrize(("top", "slash"), [("", "/"), ("my song/", "/"), ("a/b/", "\\")])
def test_an_archive_that_was_zipped_again_opens_whole(workspace, other, members, top, slash):
    litter = ["patches/", "sources/", ".DS_Store", "patches/.DS_Store", "patches/Thumbs.db"]
    members = {**dict.fromkeys(litter, b""), **members}
    members["song.json"] = members["song.json"].decode().encode("utf-8-sig")
    members = {(top + name).replace("/", slash): data for name, data in members.items()}
    result = imported(other, {f"__MACOSX/{top}._song.json": b"", **members})
    assert result == mw.describe_song(workspace, "song")
    assert patches_in(other, "song") == patches_in(workspace, "song") != {}


def test_files_that_nothing_refers_to_are_left_out(workspace, other, members):
    spare = ["patches/0123456789abcdef", "patches/song", f"sources/{'0' * 64}", "notes.txt"]
    result = imported(other, members | dict.fromkeys(spare, b"spare"))
    assert "were left out: 4" in result.text
    assert patches_in(other, "song") == patches_in(workspace, "song")
    assert len(list(other.home.glob("sources/*"))) == 1


def test_no_text_of_an_archive_can_drive_a_terminal(other, members):
    manifest = json.loads(members["song.json"])
    manifest["song"]["name"] = f"two\nlines{RED}"
    manifest["song"]["recording"]["path"] += RED
    manifest["revisions"][1][0] += RED
    manifest["revisions"][1][1]["diff"] += RED
    render = json.loads(manifest["renders"][0][2])
    manifest["renders"][0][2] = json.dumps({**render, "notes": [RED]})
    result = imported(other, {**members, "song.json": json.dumps(manifest)})
    replies = (
        mw.list_songs(other),
        mw.history(other, result.song),
        mw.render_song(other, result.song),
    )
    assert result.name == "two lines [31m"
    assert all(line.isprintable() for reply in replies for line in reply.text.split("\n"))

    with pytest.raises(mw.Refusal) as refusal:
        imported(other, {**members, "song.json": json.dumps({**manifest, RED: 1})})
    assert str(refusal.value).isprintable()
