"""The colour of each type of section: the same in every door, and light enough for black text."""

SECTION_COLOURS = {
    "intro": "#9fb4c7",
    "verse": "#6cb6f0",
    "prechorus": "#f2cf63",
    "chorus": "#f58f6c",
    "bridge": "#b79cf0",
    "solo": "#62cfa4",
    "break": "#e99ac6",
    "outro": "#b5b0a3",
}
