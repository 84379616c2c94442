from types import SimpleNamespace

import numpy as np
import pytest

from musicweaver import Refusal
from musicweaver.audio.voice import FRAME_S as VOICE_FRAME_S
from musicweaver.audio.words import language_code, transcribe, transcriber, whisper
from musicweaver.audio.words.alignment import aligned, held, without_pause
from musicweaver.audio.words.languages import sung_language
from musicweaver.audio.words.letters import FRAME_S
from musicweaver.audio.words.whisper import HeardWord, Segment
from musicweaver.program.lyrics import Word, lines_of
from support.singer import sung
from support.songs import RATE, band, program_of


def activity(*spans_s, length_s=30):
    times_s = np.arange(0, length_s, VOICE_FRAME_S)
    return sum(((start <= times_s) & (times_s < stop)) * 0.9 for start, stop in spans_s)


class ClearLetters:
    """What wav2vec would give for clear words, with a letter every 60 ms."""

    tokens = {letter: n for n, letter in enumerate("_|ABCDEFGHIJKLMNOPQRSTUVWXYZ")}
    frames = 500

    def __init__(self, starts_s):
        said = np.zeros(self.frames, int)
        for text, start_s in starts_s:
            for n, letter in enumerate(f"{text.upper()}|"):
                said[round(start_s / FRAME_S) + 3 * n] = self.tokens[letter]
        self.scores = np.where(np.eye(len(self.tokens))[said], -0.01, -9).astype(np.float32)

    def read(self, start, stop):
        return self.scores[start:stop]


def test_alignment_finds_each_word_and_leaves_the_line_before_its_own_sounds():
    heard = ClearLetters([("why", 1.0), ("i", 1.6), ("i", 2.5), ("call", 2.8)])
    rough = [("why", 1, 1.3, 0), ("I", 1.3, 1.8, 0), ("I", 1.8, 2.7, 1), ("call", 2.7, 3.3, 1)]
    words = [*map(Word._make, rough), Word("911", 3.3, 4, 1)]
    found = aligned(words, range(2, 5), heard)
    assert [word.start for word in found] == pytest.approx([2.5, 2.8, 3.3], abs=0.05)


def test_a_word_loses_the_pause_before_it_and_lasts_as_long_as_the_voice():
    voice = activity((0, 1.2), (3, 5))
    word = without_pause(Word("long", 1, 3.4, 0), voice)
    assert held([word], voice)[0][1:3] == pytest.approx((3, 5), abs=0.03)


def segment(start_s, text):
    texts = enumerate(text.split())
    return Segment(
        [HeardWord(f" {t}", start_s + n / 2, start_s + n / 2 + 0.5, 0.9) for n, t in texts], 0
    )


def test_captions_and_words_in_silence_go_and_singing_that_was_passed_over_is_heard(monkeypatch):
    passes = [
        [segment(1, "Música"), segment(5, "uno dos tres"), segment(10, "nadie canta aquí")],
        [segment(0.5, "cuatro cinco")],
    ]

    class Scripted:
        def __init__(self, _):
            pass

        def hear(self, signal, language):
            return passes.pop(0)

    monkeypatch.setattr(transcriber, "Whisper", Scripted)
    monkeypatch.setattr(transcriber, "_activity", lambda *_: activity((1, 2), (5, 6.5), (20, 26)))
    lines = lines_of(transcribe(np.zeros((30 * RATE, 1), np.float32), RATE, "es").heard)
    assert [line.text for line in lines] == ["uno dos tres", "cuatro cinco"]
    assert lines[1].start == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize(
    ("answers", "language", "probability"),
    [
        ([{"es": 0.9, "pt": 0.1}], "es", 0.9),
        ([{"la": 0.6, "en": 0.4}, {"en": 0.8, "la": 0.2}, {"en": 0.9}], "en", 0.7),
    ],
)
def test_more_windows_are_asked_while_the_language_is_in_doubt(answers, language, probability):
    scripted = SimpleNamespace(languages_in=lambda _: answers.pop(0))
    found = sung_language(scripted, np.zeros(1), activity((0, 200), length_s=200))
    assert (found, answers) == ((language, pytest.approx(probability)), [])


def test_a_word_is_whole_across_an_apostrophe():
    heard = [HeardWord(text, n, n + 1, 1) for n, text in enumerate([" l", "'amour", " 'cause"])]
    assert transcriber._whole_words(Segment(heard, 0), 10) == [
        Word("l'amour", 10, 12, 0),
        Word("'cause", 12, 13, 0),
    ]


def test_silence_needs_no_model(monkeypatch):
    monkeypatch.setenv("MUSICWEAVER_WHISPER", "/no/such/folder")
    assert transcribe(np.zeros((3 * RATE, 2), np.float32), RATE).heard == ()


def test_a_model_that_cannot_be_downloaded_is_a_refusal(monkeypatch, tmp_path):
    monkeypatch.setattr(whisper, "user_cache_path", lambda *_: tmp_path)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setenv("MUSICWEAVER_WHISPER", "medium")
    with pytest.raises(
        Refusal, match=r"whisper-medium .* could not be downloaded.* section or time"
    ):
        transcribe(sung(4), RATE)


def test_whisper_is_converted_once_and_gives_words_within_the_audio(monkeypatch, tmp_path):
    monkeypatch.setattr(whisper, "user_cache_path", lambda *_: tmp_path)
    monkeypatch.setenv("MUSICWEAVER_WHISPER", "tiny")
    samples = 0.3 * band(program_of("verse:2:B")) + sung(4, vowels="aeiou")
    transcript = transcribe(samples, RATE, "it")
    assert (transcript.model, transcript.language) == ("openai/whisper-tiny", "it")
    assert all(0 <= word.start <= word.end <= 4.1 for word in transcript.heard)
    monkeypatch.setattr(whisper, "load_pretrained", None)
    assert max(whisper.Whisper().languages_in(np.zeros(whisper.RATE, np.float32)).values()) < 0.9


@pytest.mark.parametrize(("name", "code"), [("Spanish", "es"), ("en-GB", "en"), (" DE ", "de")])
def test_a_language_is_named_or_coded(name, code):
    assert language_code(name) == code
