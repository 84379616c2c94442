from hypothesis import strategies as st

from musicweaver.program import (
    GROOVES,
    SECTION_TYPES,
    DeleteSection,
    Fade,
    InsertPause,
    InsertSection,
    MergeSections,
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
from musicweaver.program.algebra.operations import position_text
from support.songs import program_of

sections = st.integers(0, 7)
bars = st.integers(0, 20)
types = st.sampled_from(SECTION_TYPES)
motifs = st.sampled_from(["A", "B", "C", "Z", "new"])
_margins_s = st.sampled_from([-3, -0.5, 0, 0.6, 4])
_levels = st.integers(-1, 11)
_VALUES = {
    "energy": _levels,
    "density": _levels,
    "variation": _levels,
    "tempo": st.sampled_from([20, 90, 119.5, 140]),
    "transpose": st.integers(-13, 13),
    "groove": st.sampled_from([*GROOVES, "polka"]),
    "harmony": st.sampled_from(["N", "F#m", "C G/B", "H", ("Dm", "G7")]),
}

programs = st.lists(
    st.builds("{}:{}:{}".format, types, st.integers(1, 5), st.sampled_from("ABC")),
    min_size=1,
    max_size=6,
).map(lambda words: program_of(" ".join(words)))

operations = st.one_of(
    st.builds(DeleteSection, section=sections),
    st.builds(InsertSection, before=sections, copy_of=sections),
    st.builds(
        InsertSection, before=sections, type=types, bars=st.integers(0, 3), motif=st.none() | motifs
    ),
    st.builds(ReplaceSection, section=sections, type=types, motif=st.none() | motifs),
    st.builds(RetagSection, section=sections, motif=motifs),
    st.builds(SetStyle, style=st.sampled_from(["jazz", "folk with cello"])),
    st.builds(SetLeadIn, seconds=_margins_s, pickup=st.none() | st.sampled_from([0, 1.5])),
    st.builds(SetTail, seconds=_margins_s, overhang=st.none() | st.sampled_from([-1, 0, 2.5])),
    st.builds(
        Fade, direction=st.sampled_from(["in", "out"]), seconds=st.sampled_from([0, 1, 3, 99])
    ),
    st.builds(
        InsertPause,
        at=bars.map(position_text),
        seconds=st.sampled_from([0.1, 0.2, 1.3, 5]),
        sound=st.sampled_from(["silence", "clicks", "beep"]),
        pickup=st.sampled_from([0, 1, -1.5]),
    ),
    st.builds(
        lambda start, more, setting: SetLevel(
            start=position_text(start / 4), end=position_text((start + more) / 4), **setting
        ),
        st.integers(0, 48),
        st.integers(0, 16),
        st.sampled_from([{"db": -6}, {"db": 0}, {"db": 99}, {"mute": True}, {"beep": True}]),
    ),
    st.builds(SplitSection, bar=bars),
    st.builds(MergeSections, section=sections),
    st.builds(RelabelSection, section=sections, type=types),
    *(
        st.builds(
            lambda first, more, value, field=field: SetAttribute(
                first_bar=first, last_bar=first + more, field=field, value=value
            ),
            bars,
            st.integers(-1, 3),
            values,
        )
        for field, values in _VALUES.items()
    ),
)
"""Admissible and not, in about equal parts."""
