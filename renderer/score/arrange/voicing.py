"""Which notes a chord is played with."""

from itertools import pairwise

from ....program import Chord
from .style import Voicing


def at_or_above(pitch_class: int, lowest: int) -> int:
    return lowest + (pitch_class - lowest) % 12


def voiced(chord: Chord, lowest: int, voicing: Voicing) -> list[int]:
    """The pitches of `chord`, from the bottom up.

    The upper voices always lie in the same octave. So from one chord to the next, common tones
    stay and the others move to a neighbour, and no bar needs to know the one before it.
    """
    if voicing == "power":
        root = at_or_above(chord.root, lowest)
        fifth = next((step for step in chord.intervals if step in (6, 7, 8)), 7)
        return [root, root + fifth, root + 12]
    if voicing == "open":
        bottom = at_or_above(chord.root if chord.bass is None else chord.bass, lowest)
        upper = _close(chord, lowest + 11)
        return sorted({bottom, *upper, upper[0] + 12})
    return _close(chord, lowest)


def _close(chord: Chord, lowest: int) -> list[int]:
    classes = list(chord.pitch_classes)
    if len(classes) > 4:
        classes.remove((chord.root + 7) % 12)  # the fifth says least
    pitches = sorted(at_or_above(pitch_class, lowest) for pitch_class in classes)
    for below, above in pairwise(list(pitches)):
        if above - below == 1:  # a semitone clashes; a major seventh does not
            pitches[pitches.index(below)] = below + 12
    return sorted(pitches)
