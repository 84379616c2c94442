import numpy as np

from support.songs import RATE

VOWELS_HZ = {"a": (800, 1300), "e": (480, 2100), "i": (300, 2400), "o": (480, 850), "u": (330, 750)}


def sung(seconds, rate=RATE, vowels=""):
    """A voice-like sound in the middle of the image: gliding notes with vibrato, through vowels."""
    t = np.arange(round(seconds * rate)) / rate
    pitch = 59 + 2.5 * np.tanh(4 * np.sin(2 * np.pi * 0.9 * t)) + 0.4 * np.sin(2 * np.pi * 5.5 * t)
    hz = 440 * 2 ** ((pitch - 69) / 12)
    phase, opening = 2 * np.pi * np.cumsum(hz) / rate, np.sin(2 * np.pi * 1.7 * t)
    first, second = _shaped(vowels, t) if vowels else (560 + 200 * opening, 1500 - 450 * opening)
    formants = [(first, 110), (second, 160), (2700, 220), (3500, 260)]
    voice = sum(
        np.sin(n * phase)
        * sum(1 / (1 + ((n * hz - f) / width) ** 2) for f, width in formants)
        / n**0.7
        for n in range(1, 22)
    )
    voice *= 0.08 / voice.std() * np.minimum(1, np.minimum(t, t[::-1]) / 0.03)
    return np.tile(voice[:, None], 2).astype(np.float32)


def _shaped(vowels, t):
    """The two lowest formants: each vowel is held, and then glides into the next."""
    held_s = (np.arange(len(vowels))[:, None] + [0.15, 0.85]).ravel() * t[-1] / len(vowels)
    return [
        np.interp(t, held_s, np.repeat(formant, 2))
        for formant in zip(*(VOWELS_HZ[vowel] for vowel in vowels), strict=True)
    ]
