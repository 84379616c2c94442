"""The command that edits a song in a conversation."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument

from ... import Workspace
from ...tools.chat import HELP, Chat
from ...tools.core.result import message_for
from .display import progress_bar, show, show_text

_GOODBYES = ("quit", "exit", "bye", "q")


def chat(song: Annotated[str, Argument(help="The song's id.")]) -> None:
    """Edit a song in a conversation. Each edit is applied at once, and `undo` takes it back."""
    with Workspace() as workspace:
        conversation = Chat(workspace, song)
        show(conversation.reply("show"))
        show_text(f"\n{HELP}")
        for line in filter(str.strip, _lines(workspace.home / "chat_history")):
            if line.strip().lower() in _GOODBYES:
                break
            try:
                with progress_bar() as progress:
                    result = conversation.reply(line, progress)
                show(result)
            except KeyboardInterrupt:
                show_text("Stopped.")
            except Exception as error:
                show_text(message_for(error))


def _lines(history: Path) -> Iterator[str]:
    """What the user types, with line editing and history; or the lines of a pipe."""
    if not sys.stdin.isatty():
        for line in sys.stdin:
            print(f"you: {line.rstrip()}")
            yield line
        return
    from prompt_toolkit import PromptSession
    from prompt_toolkit.history import FileHistory

    session = PromptSession[str](history=FileHistory(history))
    while True:
        try:
            yield session.prompt("you: ")
        except KeyboardInterrupt:
            continue  # Ctrl-C drops the line, as in a shell.
        except EOFError:
            return
