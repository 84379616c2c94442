"""`musicweaver eval editor`, `train editor` and `train tagger`."""

from pathlib import Path
from typing import Annotated

from rich.box import SIMPLE
from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Argument, Option

from ....errors import Refusal
from ....evals.editor import BUNDLED_CASES, Report, read_cases, run_cases, summarize
from ....grammar import load_reader
from ..display import progress_bar, show_text
from ..from_tool import JsonFlag
from ..streams import print_json

_COLUMNS = (
    "Valid\nat first",
    "After\nrepair",
    "Exactly\nright",
    "Wrong\nedit",
    "Asked\nneedlessly",
)
_ABLATIONS = ("constraint", "fine-tuning", "repair")


def eval_editor(
    cases: Annotated[
        Path, Argument(help="Requests with their right readings.", show_default="the bundled 210")
    ] = BUNDLED_CASES,
    programs: Annotated[
        Path | None, Option(help="Their songs.", show_default="programs.json beside the cases")
    ] = None,
    model: Annotated[
        str | None, Option(help="`default[:ADAPTER]`, `openai:MODEL` or `hf:NAME_OR_FOLDER`.")
    ] = None,
    without: Annotated[
        list[str] | None, Option(help="Turn off `constraint`, `fine-tuning` or `repair`.")
    ] = None,
    failures: Annotated[bool, Option(help="List the requests that were not read rightly.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Measure how often requests compile to the edits that they mean."""
    off = without or []
    if unknown := set(off) - set(_ABLATIONS):
        raise Refusal(f"Cannot turn off {min(unknown)!r}. Give {', '.join(_ABLATIONS)}.")
    loaded = read_cases(cases, programs)
    with progress_bar() as progress:
        reader = load_reader(
            model,
            progress,
            constrained="constraint" not in off,
            fine_tuned="fine-tuning" not in off,
        )
        trials = run_cases(loaded, reader, repair="repair" not in off, progress=progress)
    setup = ", ".join([model or "the configured model", *(f"without {part}" for part in off)])
    report = summarize(setup, trials)
    if as_json:
        print_json(report.model_dump_json(indent=1))
        return
    _show_report(report)
    for trial in report.failures if failures else ():
        show_text(f"\n{trial.verdict.replace('_', ' ')} ({trial.song}): {trial.text}")
        for attempt in trial.attempts:
            show_text(f"  read as: {attempt.script} {attempt.violation}")


def train_editor(
    folder: Annotated[Path, Argument(help="Where the run is kept. Give it again to resume.")],
    steps: Annotated[int, Option(min=1, help="Of 20 generated requests each.")] = 3000,
    start: Annotated[
        str | None,
        Option(help="An adapter to go on from, or `shipped`.", show_default="the base model"),
    ] = None,
) -> None:
    """Fine-tune the default editor model on generated requests."""
    from ....grammar.readers.adapter import SHIPPED_ADAPTER
    from ....training.editor.finetune import train

    first = SHIPPED_ADAPTER if start == "shipped" else Path(start) if start else None
    with progress_bar() as progress:
        adapter = train(folder, steps, lambda line: print(line, flush=True), progress, first)
    print(f"To use it, set MUSICWEAVER_EDITOR=default:{adapter}")


def train_tagger(
    folder: Annotated[Path, Argument(help="Where the run is kept. Give it again to resume.")],
    steps: Annotated[int, Option(min=1, help="Of 32 generated requests each.")] = 3000,
) -> None:
    """Train the model that checks the default editor's readings."""
    from ....training.editor.tagger import train

    with progress_bar() as progress:
        tagger = train(folder, steps, lambda line: print(line, flush=True), progress)
    print(f"To ship it, copy {tagger} into grammar/weights.")


def _show_report(report: Report) -> None:
    title = Text(f"Editor success, %: {report.setup}")
    table = Table("Edit type", "Cases", *_COLUMNS, title=title, box=SIMPLE, padding=(0, 0, 0, 1))
    for row in [*report.by_category, report.overall]:
        table.add_row(Text(row.category), str(row.cases), *(share.text() for share in row.shares))
    table.add_row("95% CI", "", *(share.interval_text() for share in report.overall.shares))
    Console().print(table)
    print(
        f"Invalid sequences applied: {report.invalid_applied}. Latency: median "
        f"{report.median_latency_s:.2f} s, slowest {report.slowest_latency_s:.2f} s."
    )
