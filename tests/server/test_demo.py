from musicweaver.server.cli.demo import demo


def test_the_demo_edits_its_own_piece_in_plain_language(tmp_path, capsys):
    demo(folder=tmp_path)
    printed = capsys.readouterr().out
    assert "typed tools" not in printed
    assert "\n+ " in printed
    assert f"to {tmp_path / 'demo-song-edited.wav'}" in printed
