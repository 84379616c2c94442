"""What the tests of single stages share."""

import pytest

from musicweaver.induction.features.frames import extract_features
from musicweaver.progress import silent
from support.songs import RATE, band, program_of


@pytest.fixture(scope="module")
def features():
    """Eight bars of two seconds."""
    return extract_features(band(program_of("verse:4:B chorus:4:C")).mean(axis=1), RATE, silent)
