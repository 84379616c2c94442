"""Words for the test recording, whose bars last 2 s and start at 0.6 s."""

from musicweaver.program.lyrics import Transcript, Word

LINES = [
    (9.0, "Morning finds the harbour empty"),  # verse 1 is 8.6 to 16.6
    (12.6, "Nobody wants to sail alone"),
    (16.2, "Never let me go"),  # a pickup into chorus 1
    (20.6, "Hold the lantern steady"),
    (25.0, "Evening brings the fishing boats"),  # verse 2 is 24.6 to 32.6
    (28.6, "Silver in their nets"),
    (32.2, "Never let me go"),
    (36.6, "Carry all the daylight home"),
]
WORD_S = 0.5


def words_of(lines=LINES):
    return [
        Word(text, start_s + n * WORD_S, start_s + (n + 1) * WORD_S, number)
        for number, (start_s, line) in enumerate(lines)
        for n, text in enumerate(line.split())
    ]


def transcript_of(lines=LINES):
    """Not in English, so that a correction loads no model."""
    return Transcript(language="la", model="none", heard=words_of(lines))
