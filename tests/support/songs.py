import numpy as np

from musicweaver.program import Program, bar_times, duration_s, parse_harmony, section_names

RATE = 22_050
POP = "intro:4:A verse:4:B chorus:4:C verse:4:B chorus:4:C outro:4:D"
_CHORDS = {"A": "C G C G", "B": "Am F C G", "C": "F G Em Am", "D": "F C G C"}
_ENERGY = {"chorus": 8, "verse": 6}


def program_of(form=POP, tempo=120, **fields):
    """`form` is type:bars:motif for each section."""
    sections, bars = [], []
    for word in form.split():
        kind, count, motif = word.split(":")
        returning = any(section["motif"] == motif for section in sections)
        sections.append({"type": kind, "bars": int(count), "motif": motif})
        chords = _CHORDS.get(motif, "Dm G").split()
        bars += [
            {
                "beats": 4,
                "tempo": tempo,
                "harmony": chords[index % len(chords)],
                "groove": "backbeat",
                "energy": _ENERGY.get(kind, 4),
                "density": 5,
                "variation": 4 * returning,
            }
            for index in range(int(count))
        ]
    return Program(meter="4/4", key="C major", sections=sections, bars=bars, **fields)


def form_of(program):
    return " ".join(f"{s.type}:{s.bars}:{s.motif}" for s in program.sections)


def span_s(program, name):
    bars, times = program.spans[section_names(program).index(name)], bar_times(program)
    return times[bars[0] - 1], times[bars[-1]]


def band(program, rate=RATE):
    """Chords, bass and drums in stereo. No two bars have the same samples."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 1e-4, (round(duration_s(program) * rate), 2))

    def add(start_s, sound, pan=0.5):
        at = round(start_s * rate)
        samples[at : at + len(sound)] += (sound[:, None] * [pan, 1 - pan])[: len(samples) - at]

    for bar, start_s in zip(program.bars, bar_times(program), strict=False):
        gain = 10 ** ((bar.energy - 10) * 2 / 20)
        t = np.arange(round(bar.duration_s * rate)) / rate
        envelope = np.minimum(1, t / 0.01) * np.minimum(1, t[::-1] / 0.02) * np.exp(-t / 3)
        chord = parse_harmony(bar.harmony)[0]
        for pitch in [36 + chord.root, *(60 + pitch for pitch in chord.pitch_classes)]:
            phase = 2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * t + rng.uniform(0, 6)
            tone = np.sin(phase) + 0.4 * np.sin(2 * phase) + 0.15 * np.sin(3 * phase)
            add(start_s, 0.16 * gain * tone * envelope, rng.uniform(0.3, 0.7))
        t = t[: rate // 6]
        kick = np.sin(2 * np.pi * (55 * t - 2.5 * np.exp(-40 * t))) * np.exp(-25 * t)
        for beat in range(bar.beats):
            noise = rng.normal(0, 0.3, len(t)) * np.exp(-35 * t)
            hit = noise if beat % 2 else (0.9 if beat == 0 else 0.6) * kick + 0.3 * noise
            add(start_s + beat * 60 / bar.tempo, 1.1 * gain * hit)
    return samples.astype(np.float32)
