import numpy as np
import soundfile


def read(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0]


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=np.float64)) + 1e-20)


def chroma(samples, rate):
    power = np.abs(np.fft.rfft(samples.mean(1))) ** 2
    hz = np.fft.rfftfreq(len(samples), 1 / rate)
    used = (hz > 120) & (hz < 2000)
    classes = np.rint(69 + 12 * np.log2(hz[used] / 440)).astype(int) % 12
    return np.bincount(classes, power[used], 12) / power[used].sum()


def same_start(these, those):
    """How many samples the two have in common from their start."""
    count = min(len(these), len(those))
    differing = np.flatnonzero((these[:count] != those[:count]).any(1))
    return int(differing[0]) if len(differing) else count


def same_end(these, those):
    return same_start(these[::-1], those[::-1])


def position_of(needle, haystack):
    """Where `haystack` holds exactly `needle`; None if nowhere."""
    for at in np.flatnonzero((haystack == needle[0]).all(1)):
        if np.array_equal(haystack[at : at + len(needle)], needle):
            return int(at)
    return None
