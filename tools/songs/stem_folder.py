"""Taking in a folder of a recording's own stems: what each file holds, and whether it fits."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...audio import AUDIO_SUFFIXES, Audio, Samples, check_length, decode, probe
from ...audio.stems import StemChoice
from ...audio.stems.file_names import contents_of
from ...audio.stems.supplied import with_channels
from ...errors import Refusal
from ...induction import MAX_DURATION_S
from ...library import OwnStems, SourceFile, StemFile, identify
from ...program import STEMS, clock
from ...progress import Progress
from ..core.workspace import Workspace

_SUFFIXES = {*AUDIO_SUFFIXES, ".aif", ".aiff", ".opus", ".wv"}
_MOST_FILES = 64
_SAME_LENGTH_S = 0.1  # encoders pad the end
_COMPARED_SAMPLES = 1 << 20
_GAINS = (0.25, 4)  # a file that fits the mix only at some other gain is not in it
_FAINT_DB = -60  # against the mix: too little to tell
_EXACT_DB, _COMPLETE_DB = -40, -20


class _Candidate(NamedTuple):
    path: Path
    file: SourceFile
    holds: StemChoice


def own_stems(
    workspace: Workspace, folder: str, recording: SourceFile, mix: Audio, progress: Progress
) -> tuple[OwnStems, list[str]]:
    """The stems, checked against the mix but not yet stored, and lines for the reply."""
    candidates = _candidates(workspace, workspace.readable(folder), recording)
    step = 1 + len(mix.samples) // _COMPARED_SAMPLES
    columns = []
    for done, candidate in enumerate(candidates):
        progress(done / len(candidates), f"Checking {candidate.path.name}")
        columns.append(_fitting(candidate.path, mix)[::step].ravel())
    gains, left_db = _gains(candidates, np.stack(columns, 1), mix.samples[::step].ravel())
    files = tuple(
        StemFile(
            holds=candidate.holds,
            file=candidate.file.but(track=probe(candidate.path).track),
            gain=gain,
        )
        for candidate, gain in zip(candidates, gains, strict=True)
    )
    held = {file.holds for file in files}
    stems = OwnStems(
        files=files, are_complete=left_db < _COMPLETE_DB and "instrumental" not in held
    )
    return stems, _lines(stems, left_db)


def _candidates(workspace: Workspace, folder: Path, recording: SourceFile) -> list[_Candidate]:
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES)
    except OSError as error:
        raise Refusal(
            f"Cannot read the stems in {folder}: {error.strerror}. "
            "Give a folder with an audio file for each stem."
        ) from error
    paths = [path for path in paths if not path.name.startswith(".")]
    if len(paths) > _MOST_FILES:
        raise Refusal(f"{folder} has {len(paths)} audio files. Give at most {_MOST_FILES} stems.")
    files = {path: identify(workspace.readable(path)) for path in paths}
    paths = [path for path in paths if files[path].digest != recording.digest]
    named = list(zip(paths, contents_of([path.stem for path in paths]), strict=True))
    if not any(holds not in (None, "mix") for _, holds in named):
        raise Refusal(
            f"No audio file in {folder} is named for a stem. Put one of these words in each "
            f"file's name: {', '.join(STEMS)}, instrumental."
        )
    found = [_Candidate(p, files[p], holds or "other") for p, holds in named if holds != "mix"]
    # Beside the band's own stems, an instrumental would count them twice.
    if any(holds in ("drums", "bass", "other") for _, holds in named):
        return [candidate for candidate in found if candidate.holds != "instrumental"]
    return found


def _fitting(path: Path, mix: Audio) -> Samples:
    """The file's samples in the shape of the mix's."""
    check_length(path, MAX_DURATION_S)
    stem = decode(path)
    if stem.rate != mix.rate:
        raise Refusal(
            f"The stem {path.name} has a sample rate of {stem.rate} Hz, and the recording "
            f"{mix.rate} Hz. Export the stems at {mix.rate} Hz, or leave `stems` out."
        )
    if abs(stem.duration_s - mix.duration_s) > _SAME_LENGTH_S:
        raise Refusal(
            f"The stem {path.name} has a length of {clock(stem.duration_s, 1)}, and the recording "
            f"{clock(mix.duration_s, 1)}. Export each from the song's start to its end, or leave "
            "`stems` out."
        )
    if 1 not in (stem.channels, mix.channels) and stem.channels != mix.channels:
        raise Refusal(
            f"The stem {path.name} has {stem.channels} channels, and the recording {mix.channels}. "
            "Export it with as many, or in mono."
        )
    samples = with_channels(stem.samples, mix.channels)[: len(mix.samples)]
    return np.pad(samples, ((0, len(mix.samples) - len(samples)), (0, 0)))


def _gains(candidates: list[_Candidate], stems: Samples, mix: Samples) -> tuple[list[float], float]:
    """Each file's gain in the mix by least squares, and how much of the mix that leaves, in dB."""
    stems, mix = stems.astype(np.float64), mix.astype(np.float64)

    def against_mix_db(samples: Samples) -> float:
        return float(10 * np.log10((samples @ samples + 1e-20) / (mix @ mix + 1e-20)))

    heard = np.array([against_mix_db(column) > _FAINT_DB for column in stems.T])
    if not heard.any():
        raise Refusal("The stems are all silent. Export them again, or leave `stems` out.")
    fitted = np.ones(len(candidates))
    fitted[heard] = np.linalg.lstsq(stems[:, heard], mix)[0]
    if strangers := [
        candidate.path.name
        for candidate, gain in zip(candidates, fitted, strict=True)
        if not _GAINS[0] <= gain <= _GAINS[1]
    ]:
        raise Refusal(
            f"These stems do not match the recording: {', '.join(strangers)}. They are of another "
            "song or mix, or do not start where it does. Give its own stems, or leave `stems` out."
        )
    # Where stems are missing the fit is a little off, so a gain near 1 is taken to be 1.
    rounded = np.where(np.abs(fitted - 1) < 0.15, 1, fitted)
    rounded_db, fitted_db = (against_mix_db(mix - stems @ gains) for gains in (rounded, fitted))
    if rounded_db < max(fitted_db + 1, _FAINT_DB):
        return rounded.tolist(), rounded_db
    return fitted.tolist(), fitted_db


def _lines(stems: OwnStems, left_db: float) -> list[str]:
    names: dict[str, list[str]] = {}
    for stem in stems.files:
        names.setdefault(stem.holds, []).append(Path(stem.file.path).name)
    listing = "; ".join(f"{holds} ({', '.join(files)})" for holds, files in names.items())
    lines = [f"Its own stems: {listing}."]
    given = {*names, "other", *["vocals"] * ("instrumental" in names)}
    if missing := " or ".join(stem for stem in STEMS if stem not in given):
        fate = "so it has none" if stems.are_complete else "so an edit that needs it separates it"
        lines.append(f"There is no file for {missing}, {fate}.")
    if left_db > _EXACT_DB and set(names) != {"instrumental"}:
        lines.append(
            f"Warning: the stems do not add up to the recording. What is left is at {left_db:.0f} "
            "dB. If that is from mastering or encoding, a muted stem leaves a trace."
        )
    return lines
