"""The song program. A `Program` that exists is valid: it meets the conditions W1 to W5."""

import re
from itertools import accumulate
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from ..errors import Refusal
from .harmony import clean_harmony, clean_key

MIN_TEMPO, MAX_TEMPO = 30, 300
MAX_LEVEL = 10
MAX_TRANSPOSE = 12
MAX_BEATS = 16
MAX_BARS = 20_000
MAX_MARGIN_S = 4 * 3600
RING_S = 1.5  # how long an overhang rings out
LEAST_DB, MOST_DB = -96, 24
DEFAULT_RAMP_S = 0.01  # half a cycle of a low bass note, so that a change of level does not click
MAX_RAMP_S = 60

_SectionType = Literal["intro", "verse", "prechorus", "chorus", "bridge", "solo", "break", "outro"]
_Groove = Literal[
    "none", "backbeat", "four_on_floor", "halftime", "doubletime", "shuffle", "syncopated"
]
SECTION_TYPES: tuple[_SectionType, ...] = get_args(_SectionType)
GROOVES: tuple[_Groove, ...] = get_args(_Groove)


def squeezed(text: str) -> str:
    """`text` without case and separators, so that "Pre-Chorus" equals "prechorus"."""
    return re.sub(r"[\s_-]", "", text.lower())


def spelled_as(words: tuple[str, ...]) -> BeforeValidator:
    """Accept each of `words` in any case and with any separators."""
    spellings = {squeezed(word): word for word in words}
    return BeforeValidator(lambda v: spellings.get(squeezed(v), v) if isinstance(v, str) else v)


def _clean_meter(text: str) -> str:
    match = re.fullmatch(r"\s*([0-9]{1,2})\s*/\s*(2|4|8|16)\s*", text)
    if not match or not 1 <= int(match[1]) <= MAX_BEATS:
        raise ValueError(f'{text!r:.40} is not a meter; write one like "4/4", "3/4" or "6/8"')
    return f"{int(match[1])}/{match[2]}"


def is_compound(meter: str) -> bool:
    """Whether its beats divide in three, as in 6/8."""
    count, unit = map(int, meter.split("/"))
    return unit >= 8 and count in (6, 9, 12)


def bounded_level(level: int) -> int:
    return min(MAX_LEVEL, max(0, level))


def _clean_motif(text: str) -> str:
    motif = text.strip().upper()
    if motif == "NEW" or not re.fullmatch("[A-Z]{1,4}", motif):
        raise ValueError(f'{text!r:.40} is not a motif id; write letters, like "A" or "B"')
    return motif


SectionType = Annotated[_SectionType, spelled_as(SECTION_TYPES)]
Groove = Annotated[_Groove, spelled_as(GROOVES)]
Meter = Annotated[str, AfterValidator(_clean_meter)]
Level = Annotated[int, Field(ge=0, le=MAX_LEVEL)]
Margin = Annotated[float, Field(ge=-MAX_MARGIN_S, le=MAX_MARGIN_S)]
Beats = Annotated[float, Field(ge=-MAX_BEATS, le=MAX_BEATS)]
PauseSound = Literal["silence", "clicks", "beep"]
Stem = Literal["vocals", "drums", "bass", "other"]
STEMS: tuple[Stem, ...] = get_args(Stem)


class InvalidProgram(Refusal):
    """A program that breaks a validity condition, which the message names."""


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


class Source(Value):
    """The bar of a recording that a bar plays."""

    recording: Annotated[int, Field(ge=1)] = 1
    """Which of the song's recordings. The one that it was opened from is 1."""
    bar: Annotated[int, Field(ge=1)]


class Pause(Value):
    sound: PauseSound = "silence"
    pickup: Beats = 0.0
    """Beats of the bar before that are played after the pause. If negative, that many of the bar
    after are played before it. So a pause can lie anywhere, and no bar need be split."""


class Bar(Value):
    beats: Annotated[int, Field(ge=1, le=MAX_BEATS)]
    tempo: Annotated[float, Field(ge=MIN_TEMPO, le=MAX_TEMPO)]
    harmony: Annotated[str, AfterValidator(clean_harmony)]
    groove: Groove
    energy: Level
    density: Level
    variation: Level
    transpose: Annotated[int, Field(ge=-MAX_TRANSPOSE, le=MAX_TRANSPOSE)] = 0
    """Semitones that the bar's material has been moved by. `harmony` is what sounds after that."""
    source: Source | None = None
    """None for a bar that was composed."""
    pause: Pause | None = None
    """If set, the music waits for as long as the bar lasts."""

    @property
    def duration_s(self) -> float:
        return self.beats * 60 / self.tempo

    @property
    def origin(self) -> int | None:
        """Its number in the song's own recording. A composed or a borrowed bar has none."""
        return self.source.bar if self.source and self.source.recording == 1 else None

    @property
    def beat_s(self) -> float:
        return 60 / self.tempo


class Section(Value):
    type: SectionType
    bars: Annotated[int, Field(ge=1)]
    motif: Annotated[str, AfterValidator(_clean_motif)]


class BorrowedPart(Value):
    """Bars of another song, as a recording that this one owns."""

    song: str
    """The id that the other song had."""
    audio: Annotated[str, Field(pattern="^[0-9a-f]{32}$")]
    """The name of its samples in the library."""
    key: Annotated[str, AfterValidator(clean_key)]
    bars: Annotated[tuple[Bar, ...], Field(min_length=1)]
    beat_shares: tuple[tuple[float, ...], ...]
    """For each bar, how far through it each of its beats falls."""
    lead_in_s: Margin
    tail_s: Margin
    opens: bool = False
    """Whether its lead-in is the other song's own start, and not the music before a cut."""
    closes: bool = False
    crossfade_s: Annotated[float, Field(gt=0)]
    """Wherever it meets a recording that the song had before it."""
    file: str | None = None
    """The file that it is a plain stretch of, from `file_start_s`, if there is one."""
    file_start_s: float = 0.0
    words: tuple[tuple[str, float, float, int], ...] | None = None
    """Text, start, end and line, in its own time, if the other song's words were known."""


class LevelChange(Value):
    """A span that is louder, softer, muted or bleeped.

    Its ends are positions: 12.25 is a quarter of the way through bar 12. The lead-in counts as bar
    0, and the tail as the bar after the last.
    """

    start: Annotated[float, Field(ge=0)]
    end: float
    db: Annotated[float, Field(ge=LEAST_DB, le=MOST_DB)] | None = None
    mute: bool = False
    beep: bool = False
    ramp_s: Annotated[float, Field(ge=0, le=MAX_RAMP_S)] = DEFAULT_RAMP_S
    """On each side, outside the span."""
    stem: Stem | None = None
    """None for the whole mix."""

    @model_validator(mode="after")
    def _check_span_and_kind(self) -> Self:
        if self.end <= self.start:
            raise ValueError("it must end after it starts")
        if (self.db is not None) + self.mute + self.beep != 1:
            raise ValueError("it takes one of db, mute and beep")
        if self.beep and self.stem:
            raise ValueError("a beep replaces the whole mix, so it takes no stem")
        return self


class Mix(Value):
    """What is done to the music once an engine has made it. Levels that overlap add up."""

    levels: Annotated[tuple[LevelChange, ...], Field(max_length=MAX_BARS)] = ()
    fade_in_s: Annotated[float, Field(ge=0, le=MAX_MARGIN_S)] = 0.0
    fade_out_s: Annotated[float, Field(ge=0, le=MAX_MARGIN_S)] = 0.0


class Program(Value):
    """Sections and bars count from 1, and spans include both ends."""

    version: Annotated[Literal[1, 2], AfterValidator(lambda _: 2)] = 2
    """Version 2 only adds fields, so a program of version 1 is read as one of version 2."""
    meter: Meter
    key: Annotated[str, AfterValidator(clean_key)]
    sections: Annotated[tuple[Section, ...], Field(min_length=1)]
    bars: Annotated[tuple[Bar, ...], Field(max_length=MAX_BARS)]
    style: str | None = None
    seed: int = 0
    lead_in_s: Margin = 0.0
    """Audio before the first bar. If negative, the song starts that far into the bar."""
    tail_s: Margin = 0.0
    """Audio after the last bar. If negative, the song ends that long before the bar does."""
    pickup: Annotated[Beats, Field(ge=0)] | None = None
    """If set, the lead-in holds only the last so many beats before the first bar's source."""
    overhang: Beats | None = None
    """If set, the last bar's source plays on for this many beats, or stops that many early, and
    then rings out through the tail."""
    mix: Mix = Mix()
    borrowed: tuple[BorrowedPart, ...] = ()
    """The song's recordings from 2 on."""

    @model_validator(mode="wrap")
    @classmethod
    def _check_validity(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            program = handler(data)
        except ValidationError as error:
            raise InvalidProgram(_broken_condition(error)) from None
        covered = sum(section.bars for section in program.sections)
        if covered != len(program.bars):
            raise InvalidProgram(
                f"The program breaks {_W1}: its sections cover {covered} bars, "
                f"but it has {len(program.bars)}."
            )
        if all(bar.pause for bar in program.bars):
            raise InvalidProgram(f"The program breaks {_W1}: it has only pauses, and no music.")
        if fault := _outside_the_song(program):
            raise InvalidProgram(f"The program breaks {_W5}: {fault}.")
        if not all(_exists(program, bar.source) for bar in program.bars if bar.source):
            raise InvalidProgram(f"The program breaks {_W2}: a bar's source is not in `borrowed`.")
        return program

    def part_of(self, bar: Bar) -> BorrowedPart | None:
        """What `bar` was borrowed with, if it was."""
        recording = bar.source.recording if bar.source else 1
        return self.borrowed[recording - 2] if recording > 1 else None

    @property
    def music_bars(self) -> list[int]:
        """The numbers of the bars that are not pauses."""
        return [number for number, bar in enumerate(self.bars, 1) if not bar.pause]

    @property
    def outer_bars(self) -> tuple[Bar, Bar]:
        """The first and the last bar of music."""
        first, last = (next(b for b in self.bars[::way] if not b.pause) for way in (1, -1))
        return first, last

    @property
    def starts_abruptly(self) -> bool:
        """Whether it was cut to start in the middle of the music."""
        return self.lead_in_s < 0 or (self.lead_in_s == 0 and self.pickup is not None)

    @property
    def ends_abruptly(self) -> bool:
        return self.tail_s < 0 or (self.tail_s == 0 and self.overhang is not None)

    @property
    def loops(self) -> bool:
        """Whether it ends on the very sample of the recording that comes before its first."""
        first, last = self.bars[0].source, self.bars[-1].source
        is_bare = self.lead_in_s == self.tail_s == self.pickup == self.overhang == 0
        return bool(is_bare and first and last and last.but(bar=last.bar + 1) == first)

    @property
    def spans(self) -> list[range]:
        """The bar numbers of each section."""
        stops = accumulate(section.bars for section in self.sections)
        return [
            range(stop - section.bars + 1, stop + 1)
            for section, stop in zip(self.sections, stops, strict=True)
        ]

    def span(self, section: int) -> range:
        """The bar numbers of one section."""
        return self.spans[section - 1]

    def bars_of(self, section: int) -> tuple[Bar, ...]:
        span = self.span(section)
        return self.bars[span.start - 1 : span.stop - 1]

    def section_at(self, bar: int) -> int:
        return next(number for number, span in enumerate(self.spans, 1) if bar in span)

    def occurrences(self, motif: str) -> list[int]:
        """The sections that carry `motif`. The first of them introduces it."""
        return [n for n, section in enumerate(self.sections, 1) if section.motif == motif]

    @property
    def motifs(self) -> list[str]:
        return list(dict.fromkeys(section.motif for section in self.sections))


_W1 = "W1 (sections tile the song)"
_W2 = "W2 (every bar's attributes are in their domains)"
_W3 = "W3 (every section carries a motif id, which its earliest section introduces)"
_W4 = f"W4 (every bar has a tempo from {MIN_TEMPO} to {MAX_TEMPO})"
_W5 = "W5 (the mix and the song's two ends lie inside the song)"


def _exists(program: Program, source: Source) -> bool:
    parts = program.borrowed[source.recording - 2 :]
    return source.recording == 1 or (bool(parts) and source.bar <= len(parts[0].bars))


def _outside_the_song(program: Program) -> str | None:
    if any(level.end > len(program.bars) + 2 for level in program.mix.levels):
        return "a level ends after the tail"
    first_s, last_s = (bar.duration_s for bar in program.outer_bars)
    left_s = min(first_s + program.lead_in_s, last_s + program.tail_s)
    if len(program.music_bars) == 1:
        left_s = min(left_s, first_s + program.lead_in_s + program.tail_s)
    return "a negative lead-in or tail must leave some of its bar" if left_s <= 0 else None


def _broken_condition(error: ValidationError) -> str:
    first = error.errors()[0]
    match first["loc"]:
        case ("bars", int(), "tempo"):
            condition = _W4
        case ("bars", int(), *_):
            condition = _W2
        case ("sections", int(), "motif"):
            condition = _W3
        case ("sections" | "bars",) | ("sections", int(), "bars"):
            condition = _W1
        case ("mix", *_):
            condition = _W5
        case _:
            condition = "the program format"
    return f"The program breaks {condition}: {explain(error)}."


# pydantic names the member of a union that it tried, as if it were a field.
_UNION_MEMBER = re.compile(r"(int|float|str|bool)$|constrained-|[\w-]+\[")


def explain(error: ValidationError) -> str:
    """The first fault in `error` as a short phrase, with items counted from 1."""
    first = error.errors()[0]
    steps = [step for step in first["loc"] if not _UNION_MEMBER.match(str(step))]
    place = " ".join(step[:40] if isinstance(step, str) else str(step + 1) for step in steps)
    place = re.sub(r"^(bar|section|operation)s (?=\d)", r"\1 ", place)
    reason = first["msg"].removeprefix("Value error, ")
    if first["type"] == "extra_forbidden":
        reason = "there is no such field"
    elif first["type"] != "value_error" and isinstance(first["input"], str | int | float):
        reason = f"{reason[0].lower()}{reason[1:]}, not {first['input']!r:.60}"
    return f"{place}: {reason}" if place else reason
