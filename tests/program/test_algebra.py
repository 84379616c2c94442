import pytest
from pydantic import TypeAdapter

from musicweaver.program import (
    DeleteSection,
    Inadmissible,
    InsertSection,
    MergeSections,
    Operation,
    Program,
    RelabelBars,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SetAttribute,
    SplitSection,
    adjust,
    apply_all,
    as_spans,
    diff,
    move,
    repeat,
    transpose,
)
from musicweaver.program.algebra.routes import follow_route
from support.songs import form_of, program_of

SONG = program_of("verse:2:A chorus:3:B verse:2:A")


def check(operations, form, bar_map, footprint, song=SONG):
    operations = TypeAdapter(list[Operation]).validate_python([o.model_dump() for o in operations])
    change = apply_all(song, operations)
    assert form_of(change.program) == form
    assert " ".join(str(bar or "-") for bar in change.trace.bar_map) == bar_map
    assert as_spans(change.trace.footprint) == footprint
    assert Program.model_validate_json(change.program.model_dump_json()) == change.program
    return change.program


def test_a_delete_touches_the_bars_at_its_junction():
    check([DeleteSection(section=2)], "verse:2:A verse:2:A", "1 2 6 7", [(2, 3)])
    check([DeleteSection(section=1)], "chorus:3:B verse:2:A", "3 4 5 6 7", [(1, 1)])


def test_a_return_takes_the_attributes_of_the_earliest_occurrence():
    form = "verse:2:A chorus:3:B verse:2:A verse:2:A"
    edited = check([InsertSection(before=4, type="verse")], form, "1 2 3 4 5 6 7 1 2", [(8, 9)])
    assert edited.bars[7:] == SONG.bars[:2]


def test_the_next_occurrence_introduces_a_motif_whose_first_was_deleted():
    operations = [DeleteSection(section=1), InsertSection(before=1, motif="A")]
    check(operations, "verse:2:A chorus:3:B verse:2:A", "6 7 3 4 5 6 7", [(1, 3)])


def test_a_repeat_copies_that_occurrence():
    check(
        repeat(SONG, 3), "verse:2:A chorus:3:B verse:2:A verse:2:A", "1 2 3 4 5 6 7 6 7", [(8, 9)]
    )


def test_a_moved_section_keeps_its_own_bars():
    check(move(SONG, 3, 2), "verse:2:A verse:2:A chorus:3:B", "1 2 6 7 3 4 5", [(3, 4), (7, 7)])


def test_a_replacement_loops_its_source_and_keeps_the_tempo():
    song = apply_all(SONG, [SetAttribute(first_bar=3, last_bar=5, field="tempo", value=90)]).program
    operations = [ReplaceSection(section=2, type="verse")]
    edited = check(operations, "verse:2:A verse:3:A verse:2:A", "1 2 1 2 1 6 7", [(3, 5)], song)
    assert [(bar.harmony, bar.tempo) for bar in edited.bars_of(2)] == [
        ("C", 90),
        ("G", 90),
        ("C", 90),
    ]


def test_new_material_takes_defaults_by_type():
    operations = [InsertSection(before=4, type="break", bars=1)]
    form = "verse:2:A chorus:3:B verse:2:A break:1:C"
    bar = check(operations, form, "1 2 3 4 5 6 7 -", [(8, 8)]).bars[-1]
    assert (bar.groove, bar.energy, bar.harmony) == ("none", 3, "Am")


def test_a_new_motif_keeps_the_sections_level():
    form = "verse:2:A chorus:3:C verse:2:A"
    edited = check([RetagSection(section=2, motif="new")], form, "1 2 - - - 6 7", [(3, 5)])
    assert {bar.energy for bar in edited.bars_of(2)} == {8}


@pytest.mark.parametrize(("energies", "overall"), [((9, 6, 7), 8), ((7, 7, 0), 6), ((0, 0, 0), 0)])
def test_a_new_motif_is_as_loud_as_an_uneven_section_was_overall(energies, overall):
    uneven = SetAttribute(first_bar=3, last_bar=5, field="energy", value=energies)
    edited = apply_all(SONG, [uneven, RetagSection(section=2, motif="new")]).program
    assert {bar.energy for bar in edited.bars_of(2)} == {overall}


def test_a_new_motif_does_not_reuse_a_deleted_id():
    operations = [DeleteSection(section=2), InsertSection(before=2, type="solo", bars=1)]
    check(operations, "verse:2:A solo:1:C verse:2:A", "1 2 - 6 7", [(2, 4)])


def test_an_insert_interpolates_tempo():
    slower = SetAttribute(first_bar=1, last_bar=2, field="tempo", value=80)
    edited = apply_all(SONG, [slower, InsertSection(before=2, type="bridge", bars=3)]).program
    assert [bar.tempo for bar in edited.bars[1:6]] == [80, 90, 100, 110, 120]


def test_a_bar_remembers_its_transposition_even_without_a_chord():
    song = apply_all(
        SONG, [SetAttribute(first_bar=1, last_bar=1, field="harmony", value="N")]
    ).program
    edited = apply_all(song, transpose(song, 1, 2, 3)).program
    assert [(bar.harmony, bar.transpose) for bar in edited.bars[:3]] == [
        ("N", 3),
        ("Bb", 3),
        ("Am", 0),
    ]
    assert edited.key == "C major"
    assert apply_all(edited, transpose(edited, 1, 7, 2)).program.key == "D major"


def test_levels_stop_at_their_limit():
    edited = apply_all(SONG, adjust(SONG, 2, 3, "energy", 3)).program
    assert [bar.energy for bar in edited.bars[:4]] == [6, 9, 10, 8]


@pytest.mark.parametrize(
    ("correction", "form"),
    [
        (SplitSection(bar=4), "verse:2:A chorus:1:B chorus:2:C verse:2:A"),
        (MergeSections(section=1), "verse:5:A verse:2:A"),
        (RelabelSection(section=3, type="outro", motif="new"), "verse:2:A chorus:3:B outro:2:C"),
        (RelabelBars(first_bar=1, last_bar=2, field="harmony", value="D"), form_of(SONG)),
    ],
)
def test_a_correction_has_no_footprint(correction, form):
    check([correction], form, "1 2 3 4 5 6 7", [])


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (DeleteSection(section=4), "1 = verse 1, 2 = chorus, 3 = verse 2"),
        (DeleteSection(section=0), "no section 0"),
        (DeleteSection(section=-1), "no section -1"),
        (InsertSection(before=5, type="solo"), 'To append, give 4 or "end"'),
        (InsertSection(before=1, type="solo", bars=0), "W1"),
        (InsertSection(before=1), "needs a `type`"),
        (RetagSection(section=1, motif="Z"), "W3.*one of A, B"),
        (SetAttribute(first_bar=1, last_bar=8, field="energy", value=1), "from 1 to 7"),
        (SetAttribute(first_bar=1, last_bar=2, field="energy", value=11), "W2: energy"),
        (SetAttribute(first_bar=1, last_bar=2, field="harmony", value="H"), "W2.*not a chord"),
        (SetAttribute(first_bar=1, last_bar=2, field="tempo", value=20), "W4"),
        (SplitSection(bar=3), "already starts"),
        (MergeSections(section=3), "is the last"),
    ],
)
def test_an_inadmissible_operation_names_its_fault(operation, message):
    with pytest.raises(Inadmissible, match=message):
        apply_all(SONG, [operation])


def test_the_only_section_cannot_be_deleted():
    with pytest.raises(Inadmissible, match="W1"):
        apply_all(program_of("verse:4:A"), [DeleteSection(section=1)])


def test_a_route_leaves_no_splits_behind():
    route = [range(1, 5), range(3, 8)]
    form = "verse:2:A chorus:2:B chorus:3:B verse:2:A"
    check(follow_route(SONG, route), form, "1 2 3 4 3 4 5 6 7", [(5, 6)])


@pytest.mark.parametrize(
    ("operations", "first_line"),
    [
        ([DeleteSection(section=3)], "- verse 2 [A], bars 6-7 (0:10-0:14)"),
        (repeat(SONG, 2), "+ chorus 2 [B], bars 6-8 (0:10-0:16): from chorus"),
        (move(SONG, 3, 1), "> verse 2 moves, and is now verse 1 [A], bars 1-2 (0:00-0:04)"),
        (adjust(SONG, 3, 4, "energy", -2), "~ chorus, bars 3-4: energy 8 → 6"),
        (adjust(SONG, 3, 4, "energy", 0), "No change."),
        (repeat(SONG, 1), "+ verse 2 [A], bars 3-4 (0:04-0:08): from verse 1"),
        (adjust(SONG, 1, 7, "energy", 1), "~ verse 1 to verse 2, bars 1-7: energy 6..8 → 7..9"),
        (
            follow_route(SONG, [range(1, 5), range(6, 8)]),
            "~ chorus keeps old bars 3-4, as chorus [B], bars 3-4 (0:04-0:08)",
        ),
    ],
)
def test_a_diff_reads_as_the_edit(operations, first_line):
    assert diff(SONG, apply_all(SONG, operations)).splitlines()[0] == first_line


def test_only_a_groove_that_is_restated_is_said_to_lose_its_drums():
    drumless = {"first_bar": 1, "last_bar": 2, "field": "groove", "value": "none"}
    song = apply_all(SONG, [RelabelBars(**drumless)]).program
    assert diff(song, apply_all(song, [SetAttribute(**drumless)])) == "~ bars 1-2: any drums go"
    louder = apply_all(SONG, [RelabelBars(**drumless), *adjust(SONG, 1, 2, "energy", 1)])
    assert "any drums" not in diff(SONG, louder)


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ({"lead_in_s": 0.201}, "No change."),
        ({"pickup": 1.0}, "~ before the first bar: 0.20 s, with the sung pickup"),
    ],
)
def test_a_diff_shows_no_arrow_between_equal_margins(margins, expected):
    song = SONG.model_copy(update={"lead_in_s": 0.2})
    changed = apply_all(song, []).model_copy(update={"program": song.model_copy(update=margins)})
    assert diff(song, changed) == expected


def test_a_diff_counts_the_bars_of_a_held_chord():
    chords = [
        SetAttribute(first_bar=3, last_bar=4, field="harmony", value="Ab"),
        SetAttribute(first_bar=5, last_bar=5, field="harmony", value="Eb"),
    ]
    assert diff(SONG, apply_all(SONG, chords)).endswith("Ab×2 Eb")


def test_a_confirmed_type_follows_its_bars():
    operations = [RelabelSection(section=2, type="chorus"), DeleteSection(section=1)]
    assert apply_all(SONG, operations).trace.restated == {"type": {1, 2, 3}}
