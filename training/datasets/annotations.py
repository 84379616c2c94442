"""The annotation files of McGill Billboard and the Harmonix Set, with their labels as written."""

import csv
import io
import re
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import Refusal


class Line(NamedTuple):
    time_s: float
    text: str
    tonic: str
    """The one in force. It and the properties are Billboard's."""

    @property
    def section(self) -> tuple[str, str] | None:
        """The letter and the label, which may be empty, of a section that starts here."""
        named = re.match(r"([A-Z])'*, *([a-z][^,|]*)?", self.text)
        return (named[1], named[2] or "") if named else None

    def bars(self, skipped: str = "") -> list[list[str]]:
        """The chords that share each bar evenly, in Harte's notation, without repeats of the line.

        A dot holds the last word that is not `skipped`, a pattern.
        """
        bars = []
        for cell in self.text.split("|")[1:-1]:
            names: list[str] = []
            for name in cell.split():
                if name == ".":
                    names += names[-1:]
                elif not (name.startswith("(") or re.fullmatch(skipped, name)):
                    names.append(name)
            bars += [names] if names else []
        return bars


def read_corpus(folder: Path, name: str) -> dict[str, str]:
    """The text of each of a corpus's files, by its path inside the corpus."""
    root, archive = folder / name, folder / f"{name}.tar.xz"
    if root.is_dir():
        files = {
            p.relative_to(root).as_posix(): p.read_bytes() for p in root.rglob("*.*") if p.is_file()
        }
    elif archive.is_file():
        try:
            with tarfile.open(archive) as tar:
                opened = (
                    (member.name, tar.extractfile(member)) for member in tar if member.isfile()
                )
                files = {path.partition("/")[2]: file.read() for path, file in opened if file}
        except (tarfile.TarError, EOFError) as error:
            raise Refusal(f"{archive} cannot be unpacked ({error}).") from error
    else:
        raise Refusal(f"{folder} has neither a folder {name} nor {archive.name}.")
    return {path: files[path].decode(errors="replace") for path in sorted(files)}


def timed_lines(text: str) -> list[Line]:
    tonic, lines = "C", []
    for line in text.splitlines():
        if line.startswith("# tonic:"):
            tonic = line.split(":")[1].strip()
        elif timed := re.match(r"([\d.e-]+)[ \t]+(.*)", line):
            lines.append(Line(float(timed[1]), timed[2].strip(), tonic))
    return lines


def billboard_texts(files: dict[str, str]) -> list[str]:
    return [text for path, text in files.items() if path.endswith("chords.txt")]


def harmonix_tracks(
    files: dict[str, str],
) -> Iterator[tuple[dict[str, str], list[Line], list[float]]]:
    """Each track's metadata, its segments, and the seconds of its downbeats."""
    for row in csv.DictReader(io.StringIO(files.get("metadata.csv", ""))):
        segments, beats = (
            timed_lines(files.get(f"{kind}/{row['File']}.txt", ""))
            for kind in ("segments", "beats_and_downbeats")
        )
        yield row, segments, [beat.time_s for beat in beats if beat.text.split()[0] == "1"]
