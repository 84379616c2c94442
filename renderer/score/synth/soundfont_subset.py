"""Cuts a SoundFont down to the presets that are about to be played.

The synthesizer library reads the whole font at each call, which for a font of 150 MB takes longer
than playing the notes. The subset also has its effect sends at zero: notes are sampled one after
another, so a preset's own reverb would spill each into the next.
"""

import struct
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np

# Records and generator numbers of the SoundFont 2 standard.
_PRESET = np.dtype(
    [("name", "S20"), ("program", "<u2"), ("bank", "<u2"), ("zone", "<u2"), ("", "V12")]
)
_INSTRUMENT = np.dtype([("name", "S20"), ("zone", "<u2")])
_SAMPLE = np.dtype([("name", "S20"), ("points", "<u4", 4), ("", "V10")])  # start, end, and loop
_PAIR = np.dtype(("<u2", 2))
_EFFECT_SENDS, _INSTRUMENT_ID, _SAMPLE_ID = (15, 16), 41, 53
_DRUM_BANK = 128
_GUARD_SAMPLES = 46  # the silence that follows each sample

_HEADER = struct.Struct("<4sI")
_TABLES = (b"phdr", b"pbag", b"pmod", b"pgen", b"inst", b"ibag", b"imod", b"igen", b"shdr")


def subset(path: Path, presets: Collection[tuple[bool, int]]) -> bytes:
    """A font with the samples of `presets`, each (is a drum kit, program), and no others."""
    with path.open("rb") as file:
        try:
            return _subset(file, presets)
        except (KeyError, IndexError, struct.error) as error:
            raise ValueError("it is incomplete") from error


def _subset(file: BinaryIO, presets: Collection[tuple[bool, int]]) -> bytes:
    head = file.read(12)
    if head[:4] != b"RIFF" or head[8:] != b"sfbk":
        raise ValueError("it has no SoundFont header")
    chunks = _find_chunks(file)

    def read(name: bytes, skip_bytes: int = 0, size: int | None = None) -> bytearray:
        file.seek(chunks[name][0] + skip_bytes)
        return bytearray(file.read(chunks[name][1] if size is None else size))

    if read(b"smpl", size=4) == b"OggS":
        raise ValueError("it is compressed")
    tables = {name: read(name) for name in _TABLES}
    for name in (b"pgen", b"igen"):
        generators = np.frombuffer(tables[name], _PAIR)
        generators[np.isin(generators[:, 0], _EFFECT_SENDS), 1] = 0

    points = np.frombuffer(tables[b"shdr"], _SAMPLE)["points"]
    old_points = points.astype(np.int64)
    points[:] = (0, 8, 0, 8)  # samples that are left out point at the silence in front
    sound = bytearray(2 * _GUARD_SAMPLES)
    for sample in sorted(_samples_of(presets, tables)):
        start, stop = old_points[sample, :2].tolist()
        points[sample] = np.maximum(0, old_points[sample] - start + len(sound) // 2)
        sound += read(b"smpl", 2 * start, 2 * (stop - start)) + bytes(2 * _GUARD_SAMPLES)

    lists = (
        _chunk(b"LIST", b"INFO", _chunk(b"ifil", read(b"ifil"))),
        _chunk(b"LIST", b"sdta", _chunk(b"smpl", sound)),
        _chunk(b"LIST", b"pdta", *(_chunk(name, table) for name, table in tables.items())),
    )
    return _chunk(b"RIFF", b"sfbk", *lists)


def _find_chunks(file: BinaryIO) -> dict[bytes, tuple[int, int]]:
    """The place and size of each chunk inside the font's lists."""
    chunks = {}
    while len(header := file.read(_HEADER.size)) == _HEADER.size:
        name, size = _HEADER.unpack(header)
        chunks[name] = (file.tell(), size)
        file.seek(4 if name == b"LIST" else size, 1)
    return chunks


def _samples_of(presets: Collection[tuple[bool, int]], tables: dict[bytes, bytearray]) -> set[int]:
    headers = np.frombuffer(tables[b"phdr"], _PRESET)
    ids = zip(headers["bank"][:-1].tolist(), headers["program"][:-1].tolist(), strict=True)
    rows = {preset: row for row, preset in enumerate(ids)}
    wanted = set()
    for is_drums, program in presets:
        bank = _DRUM_BANK * is_drums
        # The library's own fallbacks, for a font that lacks the preset.
        wanted.add(rows.get((bank, program), rows.get((bank, 0), rows[min(rows)])))
    instruments = _linked(wanted, headers, tables[b"pbag"], tables[b"pgen"], _INSTRUMENT_ID)
    headers = np.frombuffer(tables[b"inst"], _INSTRUMENT)
    return _linked(instruments, headers, tables[b"ibag"], tables[b"igen"], _SAMPLE_ID)


def _linked(
    rows: Iterable[int], headers: np.ndarray, zones: bytearray, generators: bytearray, link: int
) -> set[int]:
    """The values of the generator `link` in the zones of those presets or instruments."""
    first_generators = np.frombuffer(zones, _PAIR)[headers["zone"], 0]
    pairs = np.frombuffer(generators, _PAIR)
    return {
        value
        for row in rows
        for kind, value in pairs[first_generators[row] : first_generators[row + 1]].tolist()
        if kind == link
    }


def _chunk(name: bytes, *bodies: bytes | bytearray) -> bytes:
    return b"".join((_HEADER.pack(name, sum(map(len, bodies))), *bodies))
