"""Each bar's chords, groove, energy and density, and the key."""
