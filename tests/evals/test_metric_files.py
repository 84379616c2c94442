import json

import pytest
import soundfile

from musicweaver.errors import Refusal
from musicweaver.evals.metrics.files import measure_files
from musicweaver.server.cli.research.paper import eval_measure
from support.songs import RATE, band, program_of

PROGRAM = program_of("verse:2:B chorus:2:C outro:2:D", tempo=240)


@pytest.fixture
def files(tmp_path, perfect_induction):
    samples = band(PROGRAM)
    soundfile.write(tmp_path / "before.wav", samples, RATE)
    soundfile.write(tmp_path / "after.wav", samples[2 * RATE :], RATE)
    (tmp_path / "program.json").write_text(json.dumps({"program": PROGRAM.model_dump()}))
    (tmp_path / "edits.json").write_text('[{"op": "delete_section", "section": "verse"}]')
    (tmp_path / "broken.json").write_text("{")
    return tmp_path


def loudness(signal):
    return abs(signal[: len(signal) // 100 * 100]).reshape(100, -1).mean(1, keepdims=True)


@pytest.mark.parametrize(("name", "line"), [("efs", "efs: 100"), ("drift", "changed_samples: 0")])
def test_an_edit_by_another_system_is_measured_from_the_command(files, capsys, name, line):
    paths = [files / "before.wav", files / "after.wav"]
    eval_measure(name, paths, files / "program.json", files / "edits.json")
    assert line in capsys.readouterr().out.splitlines()


@pytest.mark.parametrize(
    ("name", "program"),
    [("scs", None), ("pf", "program.json"), ("cra", "program.json")],
)
def test_each_measure_of_one_file_gives_its_figure(files, name, program):
    found = measure_files(name, [files / "before.wav"], program=program and files / program)
    assert 0 < found[name] < 100


@pytest.mark.parametrize("name", ["pch", "ioi"])
def test_a_file_overlaps_itself(files, name):
    assert measure_files(name, [files / "before.wav"] * 2) == {name: pytest.approx(100)}


def test_any_function_can_be_the_embedding(files):
    sets = [files, files / "after.wav"]
    own, given = (
        measure_files("frechet", sets, embedding=e) for e in (None, f"{__name__}:loudness")
    )
    assert own["embedding"] == "log_mel_statistics"
    assert 0 < given["frechet"] < 0.01 < own["frechet"]


@pytest.mark.parametrize(
    ("name", "count", "options", "cause"),
    [
        ("fad", 2, {}, "no measure"),
        ("efs", 2, {"program": "program.json"}, "takes exactly"),
        ("scs", 2, {}, "takes exactly"),
        ("pf", 1, {"program": "broken.json"}, "not JSON"),
        ("pf", 1, {"program": "edits.json"}, "program format"),
        ("drift", 2, {"program": "program.json", "operations": "program.json"}, "not a list"),
    ],
)
def test_wrong_arguments_are_refused(files, name, count, options, cause):
    paths = {option: files / file for option, file in options.items()}
    with pytest.raises(Refusal, match=cause):
        measure_files(name, [files / "before.wav"] * count, **paths)


def test_an_embedding_that_is_not_there_is_refused(files):
    with pytest.raises(Refusal, match="Cannot load"):
        measure_files("frechet", [files, files], embedding="numpy:vggish")
