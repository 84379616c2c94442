"""Program and footprint to audio: the projection and its engines."""
