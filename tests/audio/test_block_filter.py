import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from musicweaver.audio.delivery.block_filter import BlockFilter


@pytest.mark.parametrize("channels", [1, 2, 6])
def test_it_filters_as_sosfilt_does_however_the_blocks_fall(channels):
    sections = butter(4, 38, "high", fs=48_000, output="sos")
    samples = np.random.default_rng(0).uniform(-0.5, 1, (20_000, channels)).astype(np.float32)
    blocks, block_filter = np.split(samples, [5, 69, 197, 9000]), BlockFilter(sections, channels)
    found = np.concatenate([block_filter.filtered(block) for block in blocks], axis=1)
    np.testing.assert_allclose(found, sosfilt(sections, samples.T), rtol=0, atol=1e-4)
