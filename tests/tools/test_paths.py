"""Paths as people paste them."""

import shutil
from unicodedata import normalize

import pytest

import musicweaver as mw
from musicweaver.tools.dispatch import TOOLS
from support.songs import program_of

FOLDER, NAME = normalize("NFD", "Mes Chansons (été)"), "Don't & Stop.wav"
FORMS = {
    "double quotes": lambda path: f'"{path}"',
    "typographic quotes": lambda path: f"“{path}”",
    "dragged to a terminal": lambda path: "'" + str(path).replace("'", "'\\''") + "' ",
    "escaped": lambda path: "".join("\\" * (c in " ()&'") + c for c in str(path)),
    "padded": lambda path: f" {path} \n",
    "with a direction mark": lambda path: f"\u202a{path}",
    "URL": lambda path: path.as_uri(),
    "URL with a host": lambda path: path.as_uri().replace("://", "://localhost"),
    "$HOME": lambda path: f"$HOME/{FOLDER}/{path.name}",
    "quoted ${HOME}": lambda path: f'"${{HOME}}/{FOLDER}/{path.name}"',
    "~": lambda path: f" ~/{FOLDER}/{path.name}",
    "composed": lambda path: normalize("NFC", str(path)),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """In the user's home. The server runs in another, which must stay empty."""
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in (FOLDER, "server"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "server")
    yield tmp_path / FOLDER
    assert not list((tmp_path / "server").iterdir())


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_path_argument_takes_every_form(folder, form):
    paths = [
        (tool, name)
        for tool in TOOLS.values()
        for name, schema in tool.input_schema["properties"].items()
        if name == "path" or {"path", "path.", "folder"} & set(schema["description"].split())
        if name != "format" and schema["type"] == "string"
    ]
    assert len(paths) >= 10
    for tool, name in paths:
        given = dict.fromkeys(tool.input_schema.get("required", ()), "a")
        assert tool.checked(given | {name: form(folder / NAME)})[name] == str(folder / NAME), name


def test_a_song_is_opened_and_written_by_pasted_paths(
    workspace, folder, recording_path, perfect_induction
):
    shutil.copy(recording_path, folder / NAME)
    opened = mw.open_recording(workspace, f'"{(folder / NAME).as_uri()}"')
    assert opened.name == "Don't & Stop"
    pasted = normalize("NFC", f' "{folder}/new.wav"')
    assert mw.render_song(workspace, opened.song, path=pasted).path == str(folder / "new.wav")
    with pytest.raises(mw.Refusal, match="never overwritten"):
        mw.render_song(workspace, opened.song, path=FORMS["composed"](folder / NAME))


@pytest.mark.parametrize("name", ["a.wav ", '"a".wav', "AC\\ DC.wav", "A$AP 100%20.wav"])
def test_a_file_with_such_a_name_is_itself(folder, name):
    (folder / name).touch()
    assert TOOLS["open_recording"].checked({"path": folder / name})["path"] == str(folder / name)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("C:\\Users\\Ann\\new.wav", "Windows path"),
        ('"D:/Music/new.wav"', "Windows path"),
        ("C:\\#1.wav", "Windows path"),
        ("file:///C:/Music/new.wav", "Windows path"),
        ("\\\\nas\\music\\new.wav", "Windows path"),
        ("%USERPROFILE%\\new.wav", "Windows path"),
        ("$SECRET/new.wav", r"^\$SECRET is not expanded here. Give the full path.$"),
        ("file://nas/music/new.wav", "is a URL"),
        (" ", "blank"),
        pytest.param('"' * 4000, "blank", id="only quotes"),
    ],
)
def test_a_path_that_leads_nowhere_here_writes_nothing(workspace, folder, monkeypatch, path, cause):
    monkeypatch.setenv("SECRET", "hunter2")
    song = mw.create_song(workspace, program=program_of()).song
    with pytest.raises(mw.Refusal, match=cause):
        mw.render_song(workspace, song, path=path)


def test_the_library_and_the_allowed_folders_are_pasted_too(folder, monkeypatch):
    monkeypatch.setenv("MUSICWEAVER_HOME", "$HOME/library")  # No shell reads a client's settings.
    with mw.Workspace(folders=[f'"{folder}"']) as workspace:
        assert workspace.home == folder.parent / "library"
        assert workspace.writable(folder / NAME) == folder / NAME
        with pytest.raises(mw.Refusal, match="outside the folders"):
            mw.open_recording(workspace, (folder / "..").as_uri() + "/a.wav")
