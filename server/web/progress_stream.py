"""A tool's reply as lines of JSON: its progress while it works, and then its result."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable

import anyio
import anyio.to_thread

from ...progress import Cancelled, Progress
from ...tools.core.result import Result, message_for

MEDIA_TYPE = "application/x-ndjson"
_REPORT_EVERY_S = 0.25


async def progress_lines(
    call: Callable[[Progress], Result], limiter: anyio.CapacityLimiter
) -> AsyncIterator[str]:
    """A client that hangs up cancels the call, as it can over MCP."""
    report, is_abandoned = None, False

    def progress(share: float, stage: str) -> None:
        nonlocal report
        if is_abandoned:
            raise Cancelled
        report = json.dumps({"progress": share, "stage": stage})

    def last_line() -> str:
        try:
            return f'{{"result": {call(progress).model_dump_json(exclude_none=True)}}}'
        except Exception as error:
            return json.dumps({"error": message_for(error)})

    work = asyncio.ensure_future(anyio.to_thread.run_sync(last_line, limiter=limiter))
    try:
        while not (await asyncio.wait([work], timeout=_REPORT_EVERY_S))[0]:
            if report:
                yield f"{report}\n"
        yield f"{work.result()}\n"
    finally:
        is_abandoned = True
