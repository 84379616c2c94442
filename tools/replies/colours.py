"""How sections look on a timeline: the same in every interface."""

# Light enough for black text.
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


def short_name(name: str) -> str:
    """ "chorus 2" as "C2", for a section too narrow for its name."""
    return name[0].upper() + name.partition(" ")[2]
