"""The song program and its edit algebra. Pure: no audio, no I/O."""

from .algebra.apply import Editing, apply_all, check_span
from .algebra.macros import LEVEL_FIELDS, adjust, move, repeat, scale_tempo, transpose
from .algebra.new_bars import commonest
from .algebra.operations import (
    BAR_FIELDS,
    NEW_MOTIF,
    BarField,
    Borrowing,
    DeleteSection,
    Fade,
    FieldValue,
    InsertFrom,
    InsertPause,
    InsertSection,
    MergeSections,
    Operation,
    RelabelBars,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SetAttribute,
    SetLeadIn,
    SetLevel,
    SetStyle,
    SetTail,
    SplitSection,
)
from .change import BarMap, Change, Trace, as_spans, compose
from .diffs import NO_CHANGE, bars_label, chords_label, diff
from .harmony import NO_CHORD, QUALITIES, Chord, Key, parse_harmony, parse_key, transposed_harmony
from .model import (
    DEFAULT_RAMP_S,
    GROOVES,
    MAX_BARS,
    MAX_BEATS,
    MAX_LEVEL,
    MAX_MARGIN_S,
    MAX_TEMPO,
    MAX_TRANSPOSE,
    MIN_TEMPO,
    RING_S,
    SECTION_TYPES,
    STEMS,
    Bar,
    Beats,
    BorrowedPart,
    Groove,
    InvalidProgram,
    LevelChange,
    Margin,
    Meter,
    Mix,
    PauseSound,
    Program,
    Section,
    SectionType,
    Source,
    Stem,
    Value,
    bounded_level,
    explain,
    is_compound,
)
from .music import music_of, music_trace, pause_bars, with_sources
from .names import Inadmissible, find_place, find_section, list_sections, motif_id, section_names
from .playback import Gap, Playback
from .timing import (
    bar_at,
    bar_samples,
    bar_times,
    beat_shares,
    bounded_tempo,
    clock,
    duration_s,
    fit_grid,
    line_nearest,
)
