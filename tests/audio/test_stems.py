import huggingface_hub
import numpy as np
import pytest

from musicweaver import Refusal
from musicweaver.audio.stems import BASS, DRUMS, OTHER, VOCALS, SeparatedStems, separators
from musicweaver.audio.stems.file_names import contents_of
from musicweaver.audio.stems.source import reader

RATE = 8000
MIX = np.random.default_rng(0).normal(0, 0.1, (30 * RATE, 2)).astype(np.float32)


def stems_of(mix, cache):
    def cached(key, separate):
        if key not in cache:
            cache[key] = separate()
        return cache[key]

    return SeparatedStems(reader(mix), RATE, cached)


@pytest.fixture
def hub(monkeypatch):
    """Stands in for the download. It fails with what is put in `hub["error"]`."""
    state = {"calls": 0, "error": None}

    def download(*_):
        state["calls"] += 1
        if state["error"]:
            raise state["error"]

    monkeypatch.delenv(separators.SETTING)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(separators, "_last_failure", None)
    yield state
    separators._demucs.cache_clear()


def test_only_the_segments_asked_for_are_separated_and_their_order_does_not_matter():
    cache = {}
    short = stems_of(MIX, cache).read(DRUMS, 15 * RATE, 16 * RATE)
    assert len(cache) == 1
    long = stems_of(MIX, {}).read(DRUMS, 3 * RATE + 7, 25 * RATE)
    assert np.array_equal(long[12 * RATE - 7 :][:RATE], short) and short.any()


def test_the_segments_overlap_to_exactly_one(monkeypatch):
    monkeypatch.setattr(separators, "_by_masks", lambda mix, _: np.stack([mix / 2, mix, mix]))
    vocals = stems_of(MIX, {}).read(VOCALS, -100, len(MIX) + 100)
    np.testing.assert_allclose(vocals, np.pad(MIX / 2, ((100, 100), (0, 0))), atol=1e-6)


@pytest.mark.parametrize("channels", [1, 2])
def test_demucs_gives_the_same_stems_each_time_and_they_add_up(hub, monkeypatch, channels):
    import torch
    from demucs import pretrained

    torch.manual_seed(0)
    monkeypatch.setattr(pretrained, "get_model", lambda _: pretrained.demucs_unittest())
    mix, cache = MIX[:RATE, :channels], {}
    stems = stems_of(mix, cache)
    parts = [stems.read(part, 0, RATE) for part in (VOCALS, DRUMS, BASS, OTHER)]
    np.testing.assert_allclose(sum(parts), mix, atol=1e-5)
    assert not np.array_equal(parts[0], parts[1]) and next(iter(cache)).startswith("htdemucs")
    assert np.array_equal(stems_of(mix, {}).read(VOCALS, 0, RATE), parts[0])
    assert "by Demucs" in stems.notes[0] and not stems.is_rough("vocals")


def test_with_no_network_the_masks_are_used_with_a_warning(hub):
    hub["error"] = ConnectionError("no network")
    for _ in range(2):
        stems = stems_of(MIX, {})
        assert stems.read(DRUMS, 0, RATE).any() and stems.is_rough("drums")
        assert stems.notes[0].startswith("Warning: Demucs could not be downloaded")
    assert hub["calls"] == 1


def test_an_unknown_separator_is_refused(monkeypatch):
    monkeypatch.setenv(separators.SETTING, "spleeter")
    with pytest.raises(Refusal, match='"demucs" or "masks"'):
        stems_of(MIX, {}).read(VOCALS, 0, RATE)


@pytest.mark.parametrize(
    "names",
    [
        {"vocals": "vocals", "no_vocals": "instrumental", "mixture": "mix"},
        {"01 LeadVox": "vocals", "02 Bass Drum": "drums", "03 Bass Guitar": "bass", "04": None},
        {"Drum Song - Piano": "other", "Drum Song - BGV2": "vocals", "Drum Song - Drums": "drums"},
    ],
)
def test_a_stem_is_known_by_its_name(names):
    assert contents_of(list(names)) == list(names.values())
