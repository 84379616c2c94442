"""Frame-level features of a recording, which the later stages share."""
