"""MCP prompts: the commonest jobs, as requests that a client can offer in a menu."""

from typing import Any, NamedTuple

from mcp import MCPError, types

_SONG = "An audio or video file's path, or the id of a song in the library."
_OPEN = "If that is a file, open it with open_recording; if it is an id, call describe_song."
_DELIVER = (
    "Write it with render_song, and tell me where the file is and of any warning, with its time."
)
_NOT_GIVEN = "(not given)"
_ASK = "For what is not given, go by our conversation, or else ask me."
# Claude Code gives each argument one word of the command, quoted or not, and drops the rest.
_PERHAPS_SPLIT = (
    "My client may have split what I typed at its spaces, and passed on only this much: {words}\n"
    "So a detail above may be cut short, or in the wrong place. Go by the whole command as I typed "
    "it. If you cannot see it, and a detail seems incomplete, ask me before you change anything."
)
_MOST_CHARACTERS = 10_000


class Prompt(NamedTuple):
    title: str
    arguments: dict[str, str]
    """Each one's description. The model asks for any that is left out."""
    text: str


PROMPTS = {
    "fit_to_length": Prompt(
        "Make a song an exact length",
        {"song": _SONG, "length": "Such as 30 seconds, or 2:15."},
        "Make this song an exact length, with its real ending: {song}\nThe length: {length}\n"
        f"{_OPEN} Then call fit_duration, and tell me which parts it kept. {_DELIVER}",
    ),
    "edit_song": Prompt(
        "Edit a song",
        {"song": _SONG, "change": "Such as: drop the second verse and play the last chorus twice."},
        "Edit this song: {song}\nThe change: {change}\n"
        f"{_OPEN} If it is unclear which part I mean, show me the sections and ask. Change "
        f"nothing else. {_DELIVER}",
    ),
    "check_sections": Prompt(
        "Check how a song was heard",
        {"song": _SONG},
        "Go through the form of this song with me: {song}\n"
        f"{_OPEN} List its sections with their times, and for each that is marked doubtful make "
        "me a clip with preview_song. Correct what I say is wrong with relabel_section, "
        "split_section and merge_sections, which leave the audio as it is.",
    ),
    "compose": Prompt(
        "Compose a piece",
        {"music": "Its genre, mood or use, and any tempo or key.", "length": "Such as 45 seconds."},
        "Compose an instrumental piece: {music}\nThe length: {length}\n"
        f"Call create_song, and tell me its form and anything that it did not follow. {_DELIVER}",
    ),
    "score_video": Prompt(
        "Write music for a video",
        {"video": "The video file's path.", "music": "The mood or genre."},
        "Write music for this video: {video}\nIt should be: {music}\n"
        "Call create_song with `video` and `prompt`, so that sections change on the cuts. Write it "
        "with render_song to a new .mp4 beside the video, and tell me where the file is.",
    ),
}


async def list_prompts(*_: Any) -> types.ListPromptsResult:
    return types.ListPromptsResult(prompts=[_listing(*entry) for entry in PROMPTS.items()])


async def get_prompt(_: Any, params: types.GetPromptRequestParams) -> types.GetPromptResult:
    prompt = PROMPTS.get(params.name)
    if prompt is None:
        message = f"There is no prompt {params.name!r:.60}. The prompts are: {', '.join(PROMPTS)}."
        raise MCPError(types.INVALID_PARAMS, message)
    given = {name: text.strip() for name, text in (params.arguments or {}).items() if text.strip()}
    if given.keys() - prompt.arguments.keys() or sum(map(len, given.values())) > _MOST_CHARACTERS:
        message = (
            f"{params.name} takes only {', '.join(prompt.arguments)}, "
            f"with at most {_MOST_CHARACTERS} characters in all."
        )
        raise MCPError(types.INVALID_PARAMS, message)
    content = types.TextContent(type="text", text=_request(prompt, given))
    return types.GetPromptResult(
        description=prompt.title, messages=[types.PromptMessage(role="user", content=content)]
    )


def _request(prompt: Prompt, given: dict[str, str]) -> str:
    lines = [prompt.text.format_map(dict.fromkeys(prompt.arguments, _NOT_GIVEN) | given)]
    if len(given) < len(prompt.arguments):
        lines.append(_ASK)
    elif all(len(text.split()) == 1 for text in given.values()):
        lines.append(_PERHAPS_SPLIT.format(words=" ".join(given[n] for n in prompt.arguments)))
    return "\n".join(lines)


def _listing(name: str, prompt: Prompt) -> types.Prompt:
    arguments = [
        types.PromptArgument(name=argument, description=description, required=False)
        for argument, description in prompt.arguments.items()
    ]
    return types.Prompt(
        name=name, title=prompt.title, description=prompt.title, arguments=arguments
    )
