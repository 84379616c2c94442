"""The command table. Only the command that was asked for is imported, so that help is instant."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

import typer


class Command(NamedTuple):
    target: str
    """A tool's name, or `module:function` for a command in this package."""
    summary: str


PANELS: dict[str, dict[str, Command]] = {
    "Start": {
        "demo": Command("demo:demo", "Open, edit and render a song, step by step."),
        "serve": Command("serve:serve", "Serve the tools over MCP; with --http, the page too."),
        "doctor": Command("doctor:doctor", "Say what is missing, and how to get it."),
        "open": Command("open_recording", "Add a recording to the library."),
        "create": Command("create_song", "Compose a song from words, a video or audio."),
        "list": Command("list_songs", "List the songs."),
        "show": Command("describe_song", "Show a song's sections on a timeline."),
    },
    "Edit": {
        "edit": Command("editor:edit", "Edit a song in plain English."),
        "chat": Command("chat:chat", "Edit it in a conversation."),
        "fit": Command("fit_duration", "Make the song exactly so many seconds long."),
        "delete": Command("delete_section", "Cut a section out."),
        "delete-bars": Command("delete_bars", "Cut out some bars, or the span between two times."),
        "insert": Command("insert_section", "Add a section, or a copy of one."),
        "move": Command("move_section", "Move a section."),
        "replace": Command("replace_section", "Play another type of section in one's place."),
        "retag": Command("retag_section", "Make a section play another motif."),
        "set": Command("set_attribute", "Change energy, tempo, chords and more on some bars."),
        "transpose": Command("transpose", "Shift the pitch of some bars."),
        "apply": Command("apply_edits", "Apply a JSON list of operations, all or none."),
        "undo": Command("undo", "Take back the last edit."),
        "redo": Command("redo", "Restore what undo took back."),
        "history": Command("history", "List a song's revisions."),
    },
    "Correct the description": {
        "split": Command("split_section", "Start a new section at a bar."),
        "merge": Command("merge_sections", "Join a section with the next."),
        "relabel": Command("relabel_section", "Correct a section's type, motif or start."),
        "relabel-bars": Command("relabel_bars", "Correct misheard chords or a groove."),
    },
    "Listen and export": {
        "render": Command("render_song", "Write the song to a file."),
        "preview": Command("preview_song", "Write a short clip of it."),
        "batch": Command("batch:batch", "Fit or render every song in a folder."),
    },
    "Back up and delete": {
        "export": Command("export_song", "Pack a song and its history into one file."),
        "import": Command("import_song", "Add a packed song to the library."),
        "delete-song": Command("delete_song", "Remove a song from the library for good."),
    },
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
            "planner": Command("research.generation:train_planner", "Train the planner."),
            "induction": Command(
                "research.induction:train_induction", "Train the beat, chord and structure models."
            ),
            "renderer": Command(
                "research.diffusion:train_renderer", "Train the diffusion renderer."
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
