"""`musicweaver eval paper` and `musicweaver eval measure`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..display import progress_bar, show, show_text
from ..from_tool import JsonFlag


def eval_paper(
    folder: Annotated[
        Path, Argument(help="Gets the tables, JSON and plots. Give it again to resume.")
    ],
    recordings: Annotated[
        Path | None, Option(help="Songs for the recording engine and the Fréchet distance.")
    ] = None,
    part: Annotated[
        list[str] | None, Option(help="Only coherence, programs, edits, drift or ablations.")
    ] = None,
    engine: Annotated[list[str] | None, Option(help="Only recording, score or diffusion.")] = None,
    seed: Annotated[list[int] | None, Option(help="Only 0, 1 or 2.")] = None,
    songs: Annotated[
        int | None, Option(min=1, help="How many for each seed.", show_default="1 or 2")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the paper's experiments on each engine, and print their tables in Markdown.

    The figures are not comparable with the paper's, whose songs, analysis and formulas differ.
    """
    from ....evals.paper import evaluate

    with progress_bar() as progress:
        report = evaluate(
            folder,
            recordings,
            parts=part or (),
            engines=engine or (),
            seeds=seed or (),
            songs=songs,
            progress=progress,
        )
    show(report, as_json=as_json)


def eval_measure(
    name: Annotated[str, Argument(help="scs, pf, cra, pch, ioi, efs, drift or frechet.")],
    files: Annotated[list[Path], Argument(help="Audio from any system; for frechet, folders too.")],
    program: Annotated[
        Path | None,
        Option(help="JSON: the first file's program, as `show --full --json` gives it."),
    ] = None,
    operations: Annotated[
        Path | None, Option(help="JSON: the edits that lead to the second file, as for `apply`.")
    ] = None,
    embedding: Annotated[
        str | None,
        Option(help="For frechet: `module:function`.", show_default="log-mel statistics"),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Take one of the paper's measures of any audio files.

    * `scs AUDIO`
    * `pf` or `cra AUDIO --program FILE`
    * `pch` or `ioi AUDIO AUDIO`
    * `efs` or `drift BEFORE AFTER --program FILE --operations FILE`
    * `frechet FOLDER FOLDER`
    """
    from ....evals.metrics.files import measure_files

    found = measure_files(name, files, program=program, operations=operations, embedding=embedding)
    if as_json:
        print(json.dumps(found))
        return
    constraints = found.pop("constraints", {})
    found |= {f"constraint {what}": share for what, share in constraints.items()}
    for what, value in found.items():
        show_text(f"{what}: {value:.4g}" if isinstance(value, float) else f"{what}: {value}")
