"""`musicweaver eval agent`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..display import progress_bar, show
from ..from_tool import JsonFlag


def eval_agent(
    url: Annotated[
        str, typer.Option(help="An OpenAI-compatible endpoint, such as http://localhost:11434/v1.")
    ],
    model: Annotated[str, typer.Option(help="A model of it that can call tools.")],
    task: Annotated[
        list[str] | None, typer.Option(help="Only this task; repeat it for more.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(min=0.001, max=86_400, help="Seconds to wait for each of its answers.")
    ] = 900,
    transcripts: Annotated[
        Path, typer.Option(help="The folder for each task's conversation.", file_okay=False)
    ] = Path("transcripts"),
    results: Annotated[
        Literal["text", "structured"],
        typer.Option(help="What the model sees of each reply: its text, or its fields as JSON."),
    ] = "text",
    as_json: JsonFlag = False,
) -> None:
    """Give a chat model requests as users put them, and check the songs that it makes.

    It works through a real MCP server. OPENAI_API_KEY, if it is set, is sent to the endpoint.
    """
    from ....evals.agent import ChatModel, evaluate

    with progress_bar() as progress:
        chat_model = ChatModel(url, model, timeout)
        report = evaluate(chat_model, task or [], transcripts, progress, results=results)
    show(report, as_json=as_json)
