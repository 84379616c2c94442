"""Making a song exactly as long as it needs to be."""

from .duration import fit_duration
