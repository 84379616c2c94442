"""Changes the lineup of a song that exists, from a style, a lead and a backing in words."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NoReturn

from ...errors import Refusal
from ...program import SECTION_TYPES, Program, commonest
from ...renderer.score import (
    INSTRUMENTS,
    MOST_BACKING,
    NO_MELODY,
    STYLES,
    Lineup,
    own_backing,
    style_name,
)
from .band_request import BandRequest, read_band
from .casting import cast
from .genre_names import APPROXIMATED

_NONE, _DEFAULT = "none", "default"
# "The guitar solo" is a place in the song, and "make the chorus pop" asks for no genre.
_A_PART = re.compile(
    rf"\bthe (?:\w+ ){{1,2}}solo\b|\b(?:{'|'.join(SECTION_TYPES)}) (?:pop|rock)\b", re.I
)


def restyled(program: Program, style: str, lead: str, backing: str) -> tuple[Lineup, list[str]]:
    """The new lineup, and lines for the reply. An empty text leaves that part as it is."""
    was = lineup = Lineup.of(program.style)._replace(style=style_name(program))
    notes: list[str] = []
    for text, change in ((style, _with_style), (lead, _with_lead), (backing, _with_backing)):
        if text:
            lineup = change(lineup, text, notes)
    if len(lineup.backing) > MOST_BACKING:
        raise Refusal(
            f"At most {MOST_BACKING} instruments accompany. Give `backing` as a new list."
        )
    if lineup.style != was.style:
        notes += _what_stays(program, was, lineup)
    if lineup.percussion != was.percussion and all(bar.groove == "none" for bar in program.bars):
        notes.append("Percussion plays only with the drums. Set a groove with set_attribute.")
    return lineup, notes


def named_arguments(text: str) -> dict[str, str]:
    """The `style`, `lead` and `backing` that a request names, as `restyled` takes them."""
    asked = read_band(_A_PART.sub(";", text))
    changes = [*asked.others, *asked.percussion]
    if changes:
        changes[0] = f"{'only' if asked.alone else 'add'} {changes[0]}"
    changes += [f"no {name}" for name in asked.without]
    arguments = {
        "style": asked.genre if asked.genre in APPROXIMATED else asked.style,
        "lead": _NONE if asked.lead == NO_MELODY else asked.lead,
        "backing": ", ".join(changes) or _NONE * asked.alone,
    }
    return {name: value for name, value in arguments.items() if value}


def _read(text: str, notes: list[str]) -> BandRequest:
    request = read_band(text)
    notes += [f"Not followed: {remark}" for remark in request.unfollowed]
    return request


def _with_style(lineup: Lineup, text: str, notes: list[str]) -> Lineup:
    stated = Lineup.of(text)
    if stated.style in STYLES and stated.label == text:  # as an earlier result gives it
        return stated if text != stated.style else lineup._replace(style=text)
    request = _read(text, notes)
    if not request.style:
        raise Refusal(f"There is no style {text!r:.40}. Give one of: {', '.join(STYLES)}.")
    return cast(lineup._replace(style=request.style), request)


def _with_lead(lineup: Lineup, text: str, notes: list[str]) -> Lineup:
    if text in (_NONE, NO_MELODY, _DEFAULT):
        return lineup._replace(lead=None if text == _DEFAULT else NO_MELODY)
    request = _read(text, notes)
    lead, *others = request.instruments or _refuse(text)
    notes += [
        f"Not followed: one instrument has the melody, so the {name} has not." for name in others
    ]
    is_alone = lineup.backing == (lineup.lead,)
    return lineup._replace(lead=lead, backing=(lead,) if is_alone else lineup.backing)


def _with_backing(lineup: Lineup, text: str, notes: list[str]) -> Lineup:
    if text == _DEFAULT:
        return lineup._replace(backing=(), percussion=())
    if text == _NONE:
        if lineup.lead not in INSTRUMENTS:
            raise Refusal('To play with no backing, give an instrument as `lead`, such as "piano".')
        return lineup._replace(backing=(lineup.lead,), percussion=())
    request = _read(text, notes)
    names = request.instruments
    if not (names or request.percussion or request.without):
        _refuse(text)
    if names and not (request.added or request.alone):
        lineup = lineup._replace(backing=own_backing(lineup.style)[-1:])
    return cast(lineup, replace(request, lead=None, others=names, complete=False))


def _refuse(text: str) -> NoReturn:
    raise Refusal(
        f"There is no instrument {text!r:.40}. Give one of: {', '.join(INSTRUMENTS)}. "
        "For the drums, call set_attribute with the field groove."
    )


def _what_stays(program: Program, was: Lineup, now: Lineup) -> Iterator[str]:
    if now.backing and now.backing == was.backing:
        yield f'The backing stays. For the {now.style} band\'s own, give backing "default".'
    groove, usual = commonest([bar.groove for bar in program.bars]), STYLES[now.style].home_groove
    if groove != usual:
        yield f"The groove stays {groove}. For {now.style}, set_attribute can make it {usual}."
