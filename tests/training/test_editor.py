import random

import pytest
import torch
from safetensors.torch import load_file, save_file

from musicweaver.errors import Refusal
from musicweaver.grammar.language import parse
from musicweaver.grammar.readers.adapter import SHIPPED_ADAPTER, read_adapter
from musicweaver.grammar.readers.t5 import T5Reader
from musicweaver.grammar.readers.tagger import Tagger
from musicweaver.training.editor import finetune, tagger
from musicweaver.training.editor.difficulty import Difficulty
from musicweaver.training.editor.lora import LoraLinear, adapter_tensors
from musicweaver.training.editor.repairs import draw_repair
from musicweaver.training.editor.templates import Phrase, Templates

RULES = """
edit = delete <part> and <part.2>
    (cut|cut) <part>, <part.2>
part = chorus
    the hook
part *0 = verse
    never drawn
"""


def test_a_template_gives_words_with_their_meaning():
    phrase = Templates([RULES], {}).draw("edit", random.Random(0))
    assert phrase == ("cut the hook, the hook", "delete chorus and chorus")


def test_a_repair_turn_quotes_the_validator():
    words, _ = draw_repair(random.Random(0))
    _, tried, condition = words.split(" | ")
    assert tried.startswith("tried: ") and condition.endswith(".")


def test_requests_that_keep_failing_are_drawn_more():
    easy, hard = Phrase("cut the intro", "delete intro"), Phrase("yeet the intro", "delete intro")
    difficulty = Difficulty()
    for _ in range(30):
        difficulty.observe(easy, 0.0)
        difficulty.observe(hard, 3.0)
    assert difficulty.hardest([easy, hard] * 200, 50, random.Random(0)).count(hard) > 40


def test_an_adapter_has_the_output_and_gradients_of_its_merged_matrix():
    torch.manual_seed(0)
    linear = torch.nn.Linear(6, 5, bias=False)
    adapted = LoraLinear(linear, 4, torch.float32)
    torch.nn.init.normal_(adapted.up)
    x = torch.randn(2, 3, 6, requires_grad=True)
    merged = linear.weight + adapted.scale * adapted.up @ adapted.down
    inputs = (x, adapted.up, adapted.down)
    torch.testing.assert_close(
        torch.autograd.grad(adapted(x).square().sum(), inputs),
        torch.autograd.grad((x @ merged.T).square().sum(), inputs),
        rtol=1e-3,
        atol=1e-3,
    )
    saved = {name: tensor.float() for name, tensor in adapter_tensors({"m": adapted}).items()}
    shipped = linear.weight + saved["m.up"] @ saved["m.down"]
    torch.testing.assert_close(shipped, merged, rtol=1e-2, atol=1e-2)


@pytest.fixture
def tiny_rounds(monkeypatch):
    monkeypatch.setattr(finetune, "EDITOR_MODEL", "google/flan-t5-small")
    monkeypatch.setattr(finetune, "BATCH", 2)
    monkeypatch.setattr(finetune, "ROUND_STEPS", 1)
    monkeypatch.setattr(finetune, "_script_tokens", lambda _: torch.arange(1, 2000))


def test_training_resumes_where_it_stopped(tmp_path, tiny_rounds):
    lines = []
    first = finetune.train(tmp_path, 1, lines.append).read_bytes()
    second = finetune.train(tmp_path, 2, lines.append).read_bytes()
    assert [line.split(":")[0] for line in lines] == ["step 1", "step 2"] and first != second


def test_a_continued_adapter_sets_out_from_its_start(tmp_path, tiny_rounds):
    trained = load_file(finetune.train(tmp_path, 1, lambda _: None, start=SHIPPED_ADAPTER))
    shipped = load_file(SHIPPED_ADAPTER)
    del trained["tokens"], shipped["tokens"]
    assert not all(trained[name].equal(shipped[name]) for name in shipped)
    torch.testing.assert_close(trained, shipped, rtol=0.01, atol=0.01)


def test_a_run_from_the_base_model_is_not_mixed_with_another_adapter(tmp_path, tiny_rounds):
    own = finetune.train(tmp_path, 1, lambda _: None).read_bytes()
    assert finetune.train(tmp_path, 1, lambda _: None, start=SHIPPED_ADAPTER).read_bytes() == own


def test_an_adapter_of_another_shape_is_refused(tmp_path, tiny_rounds):
    save_file({"tokens": torch.arange(3)}, tmp_path / "other.safetensors")
    with pytest.raises(Refusal, match="not from this trainer"):
        finetune.train(tmp_path, 1, lambda _: None, start=tmp_path / "other.safetensors")


def test_an_adapter_that_names_no_model_is_for_the_small_one(tmp_path, tiny_rounds):
    path = finetune.train(tmp_path, 1, lambda _: None)
    save_file(load_file(path), path)  # with no metadata, as in format 1
    assert read_adapter(path).base == "google/flan-t5-small"
    assert T5Reader(path, lambda *_: None, constrained=True).read("cut it", None).doubtful


def test_the_tagger_learns_resumes_and_loads(tmp_path, monkeypatch):
    phrase = Phrase("cut the intro", "delete intro")
    for name, value in {"BATCH": 1, "_SURVEYED": 4, "WARMUP_STEPS": 1}.items():
        monkeypatch.setattr(tagger, name, value)
    monkeypatch.setattr(tagger, "draw_request", lambda _: phrase)
    lines, probabilities = [], []
    for steps in (1, 5):
        trained = Tagger.load(tagger.train(tmp_path, steps, lines.append), lambda *_: None)
        probabilities.append(trained.probability(phrase.words, parse(phrase.meaning)))
    assert len(lines) == 2 and probabilities[0] < probabilities[1]
