"""Edit a song by talking."""
