"""Structure analysis: boundaries, motifs and section types."""
