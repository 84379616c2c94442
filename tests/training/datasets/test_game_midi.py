"""Games' tunes are trained on only where their files' bar lines are the music's."""

import io
import struct

import numpy as np
import pretty_midi
import pytest

from musicweaver.training.datasets.game_midi import Tune, game_tunes, tune_score


def tune(late_beats=0, snares=(1, 3)):
    """Twenty bars at 120, each with its own chord."""
    keys, drums = pretty_midi.Instrument(0), pretty_midi.Instrument(0, is_drum=True)
    for bar in range(20):
        start_s = 2 * bar + late_beats / 2
        for time_s in start_s + np.arange(4) / 2:
            chord = 60 + (5 * bar + np.array([0, 4, 7])) % 12
            keys.notes += [pretty_midi.Note(90, pitch, time_s, time_s + 0.4) for pitch in chord]
        drums.notes += [
            pretty_midi.Note(90, 38, time_s, time_s + 0.1)
            for time_s in start_s + np.array(snares) / 2
        ]
    midi, file = pretty_midi.PrettyMIDI(), io.BytesIO()
    midi.instruments = [keys, drums]
    midi.write(file)
    return Tune("tune", file.getvalue())


@pytest.mark.parametrize("snares", [(1, 3), ()])
def test_a_tune_has_its_files_beats_and_bar_lines(snares):
    score = tune_score(tune(snares=snares))
    assert score.beats_s[:80] == pytest.approx(np.arange(80) / 2)
    assert score.beats_s[score.is_downbeat] == pytest.approx(np.arange(0, 40, 2))


@pytest.mark.parametrize(
    "flaw",
    [{"late_beats": 0.3}, {"late_beats": 2}, {"snares": (2,)}, {"snares": (0.5, 1.5, 2.5, 3.5)}],
    ids=["off the beat", "half a bar late", "written twice as fast", "written half as fast"],
)
def test_a_tune_that_ignores_its_files_bars_is_left_out(flaw):
    assert tune_score(tune(**flaw)) is None


def test_tunes_are_found_in_folders_and_archives_and_each_is_taken_once(tmp_path):
    first, second = tune().midi, tune(snares=()).midi
    lumps = [(b"PICTURE", 12, 4), (b"D_E1M1", 16, len(first)), (b"MARKER", 16, 0)]
    archive = struct.pack("<4sii", b"IWAD", 3, 16 + len(first)) + b"...." + first
    archive += b"".join(struct.pack("<ii8s", place, size, name) for name, place, size in lumps)
    files = {
        "doom/freedoom1.wad": archive,
        "openttd/baseset/openmsx/again.mid": first,
        "simutrans/music/other.mid": second,
    }
    assert game_tunes(tmp_path) == []
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_bytes(content)
    assert game_tunes(tmp_path) == [("freedoom-D_E1M1", first), ("simutrans-data-other", second)]
