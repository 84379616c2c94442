"""Forms and chord charts from the Billboard annotations."""

from musicweaver.training.datasets import form_corpora


def test_billboard_gives_types_letters_and_voices(tmp_path):
    (tmp_path / "billboard/charts/1").mkdir(parents=True)
    (tmp_path / "billboard/charts/1/salami_chords.txt").write_text(
        "0.0\tsilence\n0.1\tA, intro, | C:maj |\n8.1\tB, verse, | C:maj |, (voice\n"
        "24.1\tC', pre-chorus, | F:maj |, voice)\n32.1\tA, solo, | C:maj |\n40.1\tend\n"
    )
    (song,) = form_corpora.billboard(tmp_path)
    assert [part[1:] for part in song] == [
        ("intro", "A", False),
        ("verse", "B", True),
        ("prechorus", "C", True),
        ("solo", "A", False),
    ]


def test_billboard_gives_each_bars_chords(tmp_path):
    (tmp_path / "billboard/charts/1").mkdir(parents=True)
    (tmp_path / "billboard/charts/1/salami_chords.txt").write_text(
        "0.1\tA, intro, | N | C:maj N . | (3/4) F:maj . G:7/3 |, (voice\n9.0\tend\n"
    )
    assert list(form_corpora.billboard_charts(tmp_path)) == [
        [["C:maj", "C:maj"], ["F:maj", "F:maj", "G:7/3"]]
    ]
