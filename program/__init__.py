"""The song program and its edit algebra. Pure: no audio, no I/O."""

from .algebra import Editing, apply_all, check_span
from .change import BarMap, Change, Trace, as_spans, compose
from .diffs import NO_CHANGE, bars_label, chords_label, diff
from .harmony import NO_CHORD, QUALITIES, Chord, Key, parse_harmony, parse_key, transposed_harmony
from .macros import LEVEL_FIELDS, adjust, move, repeat, scale_tempo, transpose
from .model import (
    GROOVES,
    MAX_BARS,
    MAX_BEATS,
    MAX_LEVEL,
    MAX_MARGIN_S,
    MAX_TEMPO,
    MAX_TRANSPOSE,
    MIN_TEMPO,
    SECTION_TYPES,
    Bar,
    Groove,
    InvalidProgram,
    Meter,
    Program,
    Section,
    SectionType,
    Value,
    bounded_level,
    explain,
    is_compound,
)
from .names import Inadmissible, find_place, find_section, list_sections, motif_id, section_names
from .new_bars import commonest
from .operations import (
    BAR_FIELDS,
    NEW_MOTIF,
    BarField,
    DeleteSection,
    FieldValue,
    InsertSection,
    MergeSections,
    Operation,
    RelabelBars,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SetAttribute,
    SetTail,
    SplitSection,
)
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
