"""From prompts to a program, coarse to fine: traits, beat grid, form, and then each bar."""

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch

from ..errors import Refusal
from ..induction import Induction
from ..program import Mix, Program, bar_times, clock, duration_s
from . import WEIGHTS_SETTING, timeline
from .bar_decoding import decode_bars
from .dynamics import following_motion, shaped
from .features import (
    PromptFeatures,
    audio_features,
    is_common_word,
    stacked,
    text_features,
    video_features,
)
from .form_decoding import decode_form, with_sections
from .forms import BLUES_BARS, blues_form, laid_out, without_section_lists
from .limits import MAX_SECONDS, checked_seconds
from .network import PlannerNetwork
from .phrasing import regular_count
from .prompt.constraints import PromptConstraints, read_constraints
from .prompt.strangers import strangers
from .song_attributes import Traits, decide_traits
from .timeline import Timeline
from .to_program import build_program
from .video_analysis import VideoAnalysis

CUT_TOLERANCE_S = 0.1
_SHORTEST_ENDING_S = 1.4
_EXACT_S = 0.05
_FADES_S = {"in": 2, "out": 5}


@dataclass(frozen=True)
class Plan:
    program: Program
    unfollowed: tuple[str, ...]
    """What the prompts asked for and the program does not have."""


@torch.inference_mode()
def plan(
    text: str = "",
    *,
    footage: VideoAnalysis | None = None,
    reference: Induction | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> Plan:
    """A valid program for any of the three prompts. `seconds` overrides a length in the text."""
    if not (text.strip() or footage or reference):
        raise Refusal("There is nothing to compose from. Give a prompt, a video or audio.")
    stated = read_constraints(text)
    seconds = _length(seconds, stated, footage)
    features = PromptFeatures(
        text_features(without_section_lists(text).strip() or text) if text.strip() else None,
        video_features(footage) if footage else None,
        audio_features(reference.program) if reference else None,
        reference.confidence.grid if reference else 1.0,
    )
    network = planner_network()
    fused = network.fusion(*stacked([features]))
    rng = np.random.default_rng([abs(seed), seed < 0])

    traits = decide_traits(network, fused, stated, reference.program if reference else None, rng)
    last_cut_s = (seconds or 0) - _SHORTEST_ENDING_S
    cuts_s = [cut_s for cut_s in footage.main_cuts_s if cut_s <= last_cut_s] if footage else []
    is_blues = stated.twelve_bar or (
        traits.style == "blues" and not cuts_s and not stated.form.parts
    )
    grid = _timeline(traits, stated, seconds, cuts_s, is_blues=is_blues, has_audio=bool(reference))
    count = len(grid.bars)
    if is_blues:
        form = blues_form(count)
    elif stated.form.parts:
        form = laid_out(stated.form, count, grid.cuts)
    else:
        unwanted = stated.without_sections
        form = decode_form(network.form, fused, traits.controls, count, grid.cuts, unwanted, rng)
        form = with_sections(form, stated.with_sections)
    beats = [beats for beats, _ in grid.bars]
    tokens = decode_bars(network.attributes, fused, traits, form, beats, rng)
    program = build_program(traits, stated, grid, form, tokens, is_blues=is_blues, seed=seed)
    if footage:
        program = following_motion(program, footage, traits.energy)
    if stated.shape:
        program = shaped(program, stated.shape, traits.energy)
    if seconds and seconds - duration_s(program) > _EXACT_S:  # whole bars at a stated tempo
        program = program.but(tail_s=round(seconds - duration_s(program), 4))
    if stated.fades:
        program = _faded(program, stated.fades)
    unknown = strangers(text, is_common_word)
    shortfalls = _shortfalls(program, stated, seconds, cuts_s)
    return Plan(program, (*stated.unfollowed, *unknown, *shortfalls))


def planner_network() -> PlannerNetwork:
    """The weights that the setting names, or else the shipped ones."""
    return _loaded(os.environ.get(WEIGHTS_SETTING))


@lru_cache(maxsize=2)
def _loaded(path: str | None) -> PlannerNetwork:
    return PlannerNetwork.load(Path(path).expanduser() if path else None)


def _length(
    seconds: float | None, stated: PromptConstraints, footage: VideoAnalysis | None
) -> float | None:
    if seconds is not None:
        return checked_seconds(seconds, "`seconds` is")
    if stated.seconds is not None:
        return checked_seconds(stated.seconds, "The prompt asks for")
    if footage:
        return checked_seconds(footage.duration_s, "The video lasts at least")
    return None if stated.bars or stated.form.parts else stated.usual_seconds


def _faded(program: Program, directions: Collection[str]) -> Program:
    longest_s = duration_s(program) / 3
    fade_in_s, fade_out_s = (
        round(min(seconds, longest_s), 2) * (direction in directions)
        for direction, seconds in _FADES_S.items()
    )
    return program.but(mix=Mix(fade_in_s=fade_in_s, fade_out_s=fade_out_s))


def _timeline(
    traits: Traits,
    stated: PromptConstraints,
    seconds: float | None,
    cuts_s: list[float],
    *,
    is_blues: bool,
    has_audio: bool,
) -> Timeline:
    """A stated tempo is never adjusted, and one taken from a reference only to meet cuts."""
    beats, tempo, knots = traits.beats, traits.tempo, traits.tempo_knots
    if seconds is None:
        count = sum(part.usual_bars for part in stated.form.parts) or traits.bars
        if stated.bars is not None:
            count = stated.bars
            checked_seconds(count * beats * 60 / tempo, f"{count} bars at this tempo last")
        elif is_blues:
            count = BLUES_BARS * max(1, round(count / BLUES_BARS))
        return timeline.of_bars(
            min(count, int(MAX_SECONDS * tempo / 60 / beats)), beats, tempo, knots
        )
    whole_bars = stated.meter is not None
    if stated.tempo or (has_audio and not cuts_s):
        return timeline.at_tempo(seconds, cuts_s, beats, tempo, whole_bars=whole_bars)
    if cuts_s:
        return timeline.on_cuts(seconds, cuts_s, beats, tempo, whole_bars=whole_bars)

    def count_near(bars: float) -> int:
        if stated.form.parts and not is_blues and bars >= len(stated.form.parts):
            return regular_count(stated.form.parts_in(bars), bars)
        return timeline.whole_phrases(bars, BLUES_BARS if is_blues else 4)

    return timeline.of_length(seconds, beats, tempo, knots, count_near)


def _shortfalls(
    program: Program, stated: PromptConstraints, seconds: float | None, cuts_s: list[float]
) -> Iterator[str]:
    length = clock(duration_s(program))
    if seconds and (over_s := duration_s(program) - seconds) > _EXACT_S:
        yield f"To keep its tempo, it is {over_s:.1f} s too long. fit_duration makes it exact."
    if stated.seconds is not None and abs(stated.seconds - duration_s(program)) > 1:
        yield f"The prompt says {clock(stated.seconds)}, but `seconds` decides: {length}."
    if stated.bars is not None and stated.bars != len(program.bars):
        yield f"It has {len(program.bars)} bars and not {stated.bars}, to last {length}."
    parts = zip(stated.form.parts, program.sections, strict=False)
    if resized := [part.type for part, section in parts if part.bars not in (None, section.bars)]:
        yield f"To last {length}, these do not have the stated bars: {', '.join(resized)}."
    types = {section.type for section in program.sections}
    if missing := [kind for kind in stated.with_sections if kind not in types]:
        yield f"The form has no room for: {', '.join(missing)}. Add it with insert_section."
    if stated.band.percussion and all(bar.groove == "none" for bar in program.bars):
        yield f"Without drums, these do not play either: {', '.join(stated.band.percussion)}."
    times_s = bar_times(program)
    starts_s = np.array([times_s[span.start - 1] for span in program.spans])
    if missed := [cut_s for cut_s in cuts_s if np.abs(starts_s - cut_s).min() > CUT_TOLERANCE_S]:
        shown = ", ".join(clock(cut_s, 1) for cut_s in missed[:6]) + " …" * (len(missed) > 6)
        yield (
            f"No section starts exactly on the video's cuts at {shown}, since the stated tempo or "
            "form comes first. Leave that out to meet every cut."
        )
