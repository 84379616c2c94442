"""Gathers the prompts and songs, encodes them once, and draws batches from them."""

import hashlib
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...atomic import replacing
from ...planner import vocabulary as v
from ...planner.features import PromptFeatures, audio_features, embed_texts
from ...planner.network import CONTEXT_BARS
from .lexicon import PACES
from .prompt_examples import LabelledPrompt
from .sequences import (
    BarSteps,
    FormSteps,
    abridged_steps,
    bar_steps,
    form_steps,
    form_tokens,
    song_traits,
    tempo_knots,
)
from .song_labels import RULE_CONFIDENCE, SongLabels

_OWN_CAPTIONS_SHARE = 0.25  # of a batch goes to a user's captioned files, however few they are


class Prompted(NamedTuple):
    """A prompt's features with its labels."""

    features: PromptFeatures
    prompt: LabelledPrompt


@dataclass(frozen=True)
class EncodedSong:
    own: Prompted
    controls: list[int]
    form: FormSteps
    short_forms: list[FormSteps]
    bars: BarSteps
    is_captioned: bool


def encode_prompts(prompts: Sequence[LabelledPrompt], cache: Path | None) -> list[Prompted]:
    texts = sorted({prompt.text for prompt in prompts if prompt.text})
    embeddings = dict(zip(texts, _embedded(texts, cache), strict=True))
    return [
        Prompted(PromptFeatures(embeddings.get(prompt.text), prompt.video, prompt.audio), prompt)
        for prompt in prompts
    ]


def encode_songs(songs: Sequence[SongLabels], cache: Path | None) -> list[EncodedSong]:
    encoded = []
    for song, own in zip(songs, encode_prompts([_prompt_of(s) for s in songs], cache), strict=True):
        form, rng = form_tokens(song.program), random.Random(song.title)
        encoded.append(
            EncodedSong(
                own,
                controls=[own.prompt.traits[name][0] for name in v.CONTROLS],
                form=form_steps(form, song.section_confidence),
                short_forms=[abridged_steps(form, rng) for _ in range(3)],
                bars=bar_steps(song),
                is_captioned=bool(song.caption) or song.video is not None,
            )
        )
    return encoded


def _prompt_of(song: SongLabels) -> LabelledPrompt:
    """The song's own caption, or else one that states its genre, pace and mode."""
    traits, has_chords = song_traits(song.program), any(song.chord_confidence)
    tempo = v.TEMPOS[traits["tempo"]]
    pace = PACES[min(PACES, key=lambda span: abs(sum(span) / 2 - tempo))][0]
    mode = ("in a major key", "in a minor key")[traits["minor"]] if has_chords else ""
    caption = f"a {pace} {song.genre.lower() or 'popular'} song {mode}".strip()
    level_confidence = song.level_confidence if song.level_confidence > RULE_CONFIDENCE else 0.0
    confidences = {
        "minor": float(has_chords),
        "groove": level_confidence,
        "energy": level_confidence,
    }
    labels = {
        name: (value, confidences.get(name, song.grid_confidence)) for name, value in traits.items()
    }
    audio = audio_features(song.program)
    return LabelledPrompt(
        labels, song.caption or caption, song.video, audio, tempo_knots(song.program)
    )


def _embedded(texts: list[str], cache: Path | None) -> np.ndarray:
    if cache is None:
        return embed_texts(texts)
    path = cache / f"{hashlib.sha256(repr(texts).encode()).hexdigest()}.npy"
    if not path.is_file():
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.save(file, embed_texts(texts))
    return np.load(path)


class Batches:
    def __init__(
        self, prompts: Sequence[Prompted], songs: Sequence[EncodedSong], rng: random.Random
    ) -> None:
        self._rng, self._songs = rng, songs
        self._captions = [prompt for prompt in prompts if prompt.features.text is not None]
        self._videos = [prompt for prompt in prompts if prompt.features.text is None]
        self._captioned = [song for song in songs if song.is_captioned]
        # Songs without chords have little to teach the attribute decoder.
        self._bar_weights = np.cumsum([song.bars.weights.mean() ** 3 for song in songs]).tolist()

    def prompts(self, count: int) -> list[Prompted]:
        """Text, video and audio, alone and together. Where they disagree, the text decides."""
        return [self._prompt() for _ in range(count)]

    def forms(self, count: int) -> list[tuple[PromptFeatures, list[int], FormSteps]]:
        rng = self._rng
        return [
            (self._prompt_for(song), song.controls, rng.choice([song.form] * 3 + song.short_forms))
            for song in rng.choices(self._songs, k=count)
        ]

    def bars(self, count: int) -> list[tuple[PromptFeatures, list[int], BarSteps]]:
        batch = []
        for song in self._rng.choices(self._songs, cum_weights=self._bar_weights, k=count):
            last_start = max(0, len(song.bars.inputs) - CONTEXT_BARS)
            start = min(last_start, max(0, self._rng.randint(-8, last_start + 4)))
            steps = BarSteps(*(rows[start : start + CONTEXT_BARS] for rows in song.bars))
            batch.append((self._prompt_for(song), song.controls, steps))
        return batch

    def _prompt(self) -> Prompted:
        rng = self._rng
        if self._captioned and rng.random() < _OWN_CAPTIONS_SHARE:
            return self._some_modalities(rng.choice(self._captioned).own)
        caption, video = rng.choice(self._captions), rng.choice(self._videos)
        song = rng.choice(self._songs)
        kind = rng.choices(("text", "song", "video", "audio", "mixed"), (65, 8, 10, 7, 10))[0]
        if kind == "mixed":
            others = rng.choice(("video", "audio", "video audio"))
            features = PromptFeatures(
                caption.features.text,
                video.features.video if "video" in others else None,
                song.own.features.audio if "audio" in others else None,
            )
            return Prompted(features, caption.prompt)
        if kind == "audio":
            return self._audio_prompt(song, video.features.video if rng.random() < 0.2 else None)
        text_only = Prompted(PromptFeatures(song.own.features.text), song.own.prompt)
        return {"text": caption, "song": text_only, "video": video}[kind]

    def _audio_prompt(self, song: EncodedSong, video: np.ndarray | None) -> Prompted:
        """A recording as the prompt. Its style is that of a caption with the same beat."""
        traits = {name: (value, 1.0) for name, (value, _) in song.own.prompt.traits.items()}

        def distance(caption: Prompted) -> float:
            weights = {"groove": 20, "meter": 10, "tempo": 0.3, "energy": 1}
            theirs = caption.prompt.traits
            gaps = {name: abs(theirs[name][0] - traits[name][0]) for name in weights}
            return sum(weights[n] * (min(g, 1) if weights[n] > 1 else g) for n, g in gaps.items())

        nearest = min(self._rng.choices(self._captions, k=40), key=distance)
        prompt = LabelledPrompt({**traits, "style": nearest.prompt.traits["style"]})
        return Prompted(PromptFeatures(None, video, song.own.features.audio), prompt)

    def _some_modalities(self, own: Prompted) -> Prompted:
        text, video = own.features.text, own.features.video
        options = [PromptFeatures(text), PromptFeatures(text, video)]
        if video is not None:
            options.append(PromptFeatures(video=video))
        return own._replace(features=self._rng.choice(options))

    def _prompt_for(self, song: EncodedSong) -> PromptFeatures:
        """Mostly an unrelated prompt, so that the decoders generalize beyond the corpora's."""
        if song.is_captioned or self._rng.random() < 0.4:
            return self._some_modalities(song.own).features
        return self._rng.choice(self._rng.choice([self._captions] * 4 + [self._videos])).features
