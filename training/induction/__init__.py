"""Training the beat, chord and structure models."""
