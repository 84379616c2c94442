"""Going through a folder of songs, with a journal so that a second run does only what is left."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from ...atomic import replacing
from ...audio import AUDIO_SUFFIXES, VIDEO_SUFFIXES
from ...errors import Refusal
from ...progress import Progress, silent
from ...renderer import ENGINES
from ..core.result import Result
from .song_job import Order
from .workers import Workers, local_workers, ray_workers

JOURNAL = "batch.json"
_WRITTEN = (*AUDIO_SUFFIXES, *VIDEO_SUFFIXES)
_READ = (*_WRITTEN, ".aac", ".aif", ".aiff", ".avi", ".caf", ".m4v", ".oga", ".opus", ".wma", ".wv")


class BatchResult(Result):
    done: tuple[str, ...]
    already_done: tuple[str, ...]
    failed: dict[str, str]


def run_batch(
    catalogue: Path,
    output: Path,
    order: Order,
    *,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> BatchResult:
    """Write every song under `catalogue` to the same place under `output`."""
    catalogue, output = catalogue.resolve(), output.resolve()
    targets = _targets(catalogue, output, order)
    journal = _read_journal(output / JOURNAL)
    stamps = {name: _stamp(catalogue / name, order) for name in targets}
    finished = [
        n for n, target in targets.items() if journal.get(n) == stamps[n] and target.exists()
    ]
    waiting = sorted(targets.keys() - set(finished))

    warnings: dict[str, list[str]] = {}

    def make(name: str, pool: Workers) -> str | None:
        try:
            outcome = pool.run(Path(name).name, (catalogue / name).read_bytes(), order)
            if isinstance(outcome, str):
                return outcome
            with replacing(targets[name], durable=True) as scratch:
                scratch.write_bytes(outcome.data)
            warnings[name] = outcome.warnings
        except (OSError, Refusal) as error:
            return str(error)
        return None

    failed: dict[str, str] = {}
    gpu = order.engine is not None and ENGINES[order.engine].wants_gpu
    chosen = (
        ray_workers(ray_address, workers, wants_gpu=gpu) if ray_address else local_workers(workers)
    )
    with chosen as pool:
        threads = ThreadPoolExecutor(pool.size)
        try:
            futures = {threads.submit(make, name, pool): name for name in waiting}
            for count, future in enumerate(as_completed(futures), 1):
                name = futures[future]
                if failure := future.result():
                    failed[name] = failure
                else:
                    journal[name] = stamps[name]
                    with replacing(output / JOURNAL) as scratch:
                        scratch.write_text(json.dumps(journal, indent=1), encoding="utf-8")
                progress(count / len(waiting), name)
        finally:
            threads.shutdown(cancel_futures=True)

    done = tuple(name for name in waiting if name not in failed)
    lines = [f"{name}: {warning}" for name in done for warning in warnings[name]]
    lines += [f"Failed: {name}: {failed[name]}" for name in sorted(failed)]
    lines.append(
        f"{len(done)} done, {len(finished)} done before, {len(failed)} failed. See {output}"
    )
    return BatchResult(
        done=done, already_done=tuple(finished), failed=failed, text="\n".join(lines)
    )


def _targets(catalogue: Path, output: Path, order: Order) -> dict[str, Path]:
    suffix = f".{order.format.lower().lstrip('.')}"
    if suffix not in _WRITTEN:
        raise Refusal(f"Cannot write {suffix}. The formats are {', '.join(_WRITTEN)}.")
    if catalogue.is_relative_to(output):
        raise Refusal(f"Writing into {output} could replace the sources. Give another folder.")
    songs = sorted(
        path.relative_to(catalogue)
        for path in catalogue.rglob("*")
        if path.suffix.lower() in _READ and path.is_file() and not path.is_relative_to(output)
    )
    if not songs:
        raise Refusal(f"There are no audio or video files in {catalogue}. Give a folder of songs.")
    stems = Counter(song.with_suffix("") for song in songs)
    return {
        song.as_posix(): output
        / f"{song if stems[song.with_suffix('')] > 1 else song.with_suffix('')}{suffix}"
        for song in songs
    }


def _stamp(source: Path, order: Order) -> str:
    facts = source.stat()
    return f"{facts.st_size} {facts.st_mtime_ns} {order.stamp}"


def _read_journal(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}
