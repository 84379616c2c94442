"""Samples the form, a section at a time. The masks leave only valid forms: nothing is retried."""

from collections.abc import Collection, Sequence

import numpy as np
import torch

from ..program import SECTION_TYPES, SectionType
from . import vocabulary as v
from .network import FormDecoder
from .sampling import draw
from .vocabulary import FormToken

_TEMPERATURE = 0.75
_INTRO, _VERSE, _PRECHORUS, _CHORUS, _BRIDGE, _SOLO, _BREAK, _OUTRO = range(len(SECTION_TYPES))
_LINKS = (_INTRO, _PRECHORUS, _BREAK, _OUTRO)  # short sections, which a song cannot consist of
_LONGEST_LINK_BARS, _LONGEST_BARS = 8, 16
_PHRASE_BARS = 4
_CONTEXT_SECTIONS = 32


def decode_form(
    decoder: FormDecoder,
    fused: torch.Tensor,
    controls: torch.Tensor,
    bar_count: int,
    cuts: Sequence[int],
    unwanted: Collection[SectionType],
    rng: np.random.Generator,
) -> list[FormToken]:
    """Sections that tile `bar_count` bars (W1), with a boundary at each of `cuts`."""
    form: list[FormToken] = []
    steps: list[list[int]] = []
    done = 0
    while done < bar_count:
        remaining = bar_count - done
        budget = next((cut - done for cut in cuts if cut > done), remaining)
        steps.append(v.form_input(form, remaining))
        hidden = decoder(torch.tensor([steps[-_CONTEXT_SECTIONS:]]), controls, fused)[0, -1]

        kinds = _allowed_types(form, budget, remaining, bar_count)
        kinds = {kind for kind in kinds if SECTION_TYPES[kind] not in unwanted} or {_VERSE}
        kind = draw(decoder.type_logits(hidden), rng, _TEMPERATURE, kinds)

        introductions = v.introductions(form)
        slots, chosen = torch.tensor(introductions), torch.tensor(kind)
        motifs = _allowed_motifs(kind, introductions)
        slot = draw(decoder.motif_logits(hidden, chosen, slots), rng, _TEMPERATURE, motifs)

        logits = decoder.length_logits(hidden, chosen, slots[slot], torch.tensor(budget))
        lengths = _allowed_lengths(kind, budget, bar_count)
        types = {kind, *(section.type for section in form)}
        if kind in (_PRECHORUS, _BRIDGE) or _CHORUS not in types:  # leave a chorus two phrases
            lengths = [n for n in lengths if remaining - n >= 2 * _PHRASE_BARS] or lengths[:1]
        bars = 1 + draw(logits, rng, _TEMPERATURE, [length - 1 for length in lengths])
        form.append(FormToken(kind, slot or 1 + len({section.motif for section in form}), bars))
        done += bars
    return form


def with_sections(form: Sequence[FormToken], wanted: Collection[SectionType]) -> list[FormToken]:
    """`form` with each wanted type that it lacks, in place of a section that can be spared."""
    form = list(form)
    for kind in map(SECTION_TYPES.index, wanted):
        types = [section.type for section in form]
        spare = [
            index
            for index, other in enumerate(types)
            if other in types[:index] or (other in _LINKS and SECTION_TYPES[other] not in wanted)
        ]
        middle = [index for index in spare if 0 < index < len(form) - 1]
        positions = {_INTRO: [0], _OUTRO: [len(form) - 1]}.get(kind, middle or spare)
        if kind not in types and positions and len(form) > 1:
            index = min(positions, key=lambda position: abs(position - 2 * len(form) / 3))
            form[index] = FormToken(kind, 1 + max(s.motif for s in form), form[index].bars)
    return v.renumbered(form)


def _allowed_types(
    form: Sequence[FormToken], budget: int, remaining: int, bar_count: int
) -> set[int]:
    """The order that listeners expect. Above all, a song that has a verse gets to a chorus."""
    kinds = set(range(len(SECTION_TYPES)))
    types = [section.type for section in form]
    chorus_is_due = types.count(_VERSE) > 1 or (_VERSE in types and remaining <= _LONGEST_BARS)
    if types[-1:] == [_PRECHORUS] or (chorus_is_due and _CHORUS not in types):
        return {_CHORUS}
    if budget == remaining < _PHRASE_BARS and bar_count >= 4 * _PHRASE_BARS:
        return {_OUTRO}  # as a verse or a chorus, so few bars would break off
    if form or bar_count < 8 or 2 * min(_allowed_lengths(_INTRO, budget, bar_count)) > bar_count:
        kinds.remove(_INTRO)
    if budget < remaining or remaining > min(_LONGEST_LINK_BARS, bar_count // 2):
        kinds.remove(_OUTRO)
    if remaining <= _LONGEST_LINK_BARS or types[-1:] != [_VERSE]:
        kinds.remove(_PRECHORUS)
    if remaining < 2 * _PHRASE_BARS or _CHORUS not in types:
        kinds -= {_BRIDGE, _SOLO, _BREAK}
    if form and (types[-1] not in (_VERSE, _CHORUS) or types[-2:] == [types[-1]] * 2):
        kinds.discard(types[-1])
    return kinds


def _allowed_motifs(kind: int, introductions: Sequence[FormToken]) -> list[int]:
    """A verse or a chorus returns as itself, and a solo or an outro may quote anything."""
    known = [slot for slot, first in enumerate(introductions) if first.motif]
    same_type = [slot for slot in known if introductions[slot].type == kind]
    if same_type and kind in (_VERSE, _PRECHORUS, _CHORUS):
        return same_type
    new = [0] if len(known) < v.MOTIF_SLOTS - 1 else []
    return new + (known if kind in (_SOLO, _BREAK, _OUTRO) else same_type) or known


def _allowed_lengths(kind: int, budget: int, bar_count: int) -> list[int]:
    """Whole phrases that leave no stub behind them, or all that is left."""
    if kind == _OUTRO:
        return [budget]
    if kind in _LINKS:
        longest = min(_LONGEST_LINK_BARS, max(2, bar_count // 5))
        phrases = (2, 4, 8) if budget % 4 or longest < 4 else (4, 8)
    else:
        longest, phrases = min(_LONGEST_BARS, max(4, bar_count // 2)), (4, 8, 12, 16)
    lengths = [bars for bars in phrases if bars <= longest and budget - bars >= 2]
    return [*lengths, budget] if budget <= longest + 1 or not lengths else lengths
