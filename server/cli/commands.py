"""The command table. Only the command that was asked for is imported, so that help is instant."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

import typer

from ...tools.catalog import BACK_UP, CATALOG, CORRECT, EDIT, EXPORT, START


class Command(NamedTuple):
    target: str
    """`module:function` for a command in this package, or else a tool's name."""
    summary: str


def _tools(panel: str) -> dict[str, Command]:
    return {e.command: Command(e.name, e.summary) for e in CATALOG if e.panel == panel}


PANELS: dict[str, dict[str, Command]] = {
    START: {
        "demo": Command("demo:demo", "Open, edit and render a song, step by step."),
        "serve": Command("serve:serve", "Serve the tools over MCP; with --http, the page too."),
        "doctor": Command("doctor:doctor", "Say what is missing, and how to get it."),
        **_tools(START),
    },
    EDIT: {
        "edit": Command("editor:edit", "Edit a song in plain English."),
        "chat": Command("chat:chat", "Edit it in a conversation."),
        **_tools(EDIT),
    },
    CORRECT: _tools(CORRECT),
    EXPORT: {
        **_tools(EXPORT),
        "batch": Command("batch:batch", "Fit or render every song in a folder."),
    },
    BACK_UP: _tools(BACK_UP),
}
GROUPS: dict[str, tuple[str, dict[str, Command]]] = {
    "eval": (
        "Measure a part of MusicWeaver.",
        {
            "agent": Command(
                "research.agent:eval_agent", "Measure a chat model on users' requests."
            ),
            "paper": Command(
                "research.paper:eval_paper", "Run the paper's experiments on each engine."
            ),
            "measure": Command(
                "research.paper:eval_measure", "Take one of the paper's measures of any audio."
            ),
            "edits": Command("research.edits:eval_edits", "Measure edits of real recordings."),
            "lyrics": Command("research.lyrics:eval_lyrics", "Measure transcripts and quotes."),
            "faults": Command("research.edits:eval_faults", "Crash and load tests."),
            "speed": Command("research.edits:eval_speed", "Benchmark against madmom and ffmpeg."),
            "editor": Command("research.editor:eval_editor", "Measure plain-language edits."),
            "generation": Command("research.generation:eval_generation", "Measure composing."),
            "induction": Command(
                "research.induction:eval_induction", "Measure beats, chords and form."
            ),
            "diffusion": Command(
                "research.diffusion:eval_diffusion", "Measure the diffusion renderer."
            ),
        },
    ),
    "train": (
        "Train one of its models.",
        {
            "voice": Command(
                "research.edits:train_voice", "Train the network that finds the singer."
            ),
            "editor": Command(
                "research.editor:train_editor", "Fine-tune the editor's language model."
            ),
            "tagger": Command("research.editor:train_tagger", "Train the editor's second look."),
            "planner": Command("research.generation:train_planner", "Train the planner."),
            "induction": Command(
                "research.induction:train_induction", "Train the beat, chord and structure models."
            ),
            "renderer": Command(
                "research.diffusion:train_renderer", "Train the diffusion renderer."
            ),
            "spectrum": Command(
                "research.diffusion:train_spectrum", "Train the renderer's spectrum network."
            ),
        },
    ),
}


def build_app(words: list[str]) -> typer.Typer:
    app = _group("Edit a song by talking. Songs are kept in MUSICWEAVER_HOME.")
    for panel, commands in PANELS.items():
        _register(app, commands, words[:1], panel)
    for name, (summary, commands) in GROUPS.items():
        group = _group(summary)
        _register(group, commands, words[1:2] if words[:1] == [name] else [], None)
        app.add_typer(group, name=name, rich_help_panel="Research")
    return app


def _group(summary: str) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )


def _register(
    app: typer.Typer, commands: dict[str, Command], asked: list[str], panel: str | None
) -> None:
    for name, (target, summary) in commands.items():
        # Letting unknown options through makes "-2" a value. A misspelt option is still refused,
        # as one argument too many.
        settings = {"ignore_unknown_options": name in ("set", "transpose")}
        register = app.command(
            name, short_help=summary, rich_help_panel=panel, context_settings=settings
        )
        register(_load(target) if [name] == asked else lambda: None)


def _load(target: str) -> Callable[..., None]:
    if ":" in target:
        module, function = target.split(":")
        return getattr(import_module(f".{module}", __package__), function)
    from .from_tool import command_for

    return command_for(target)
