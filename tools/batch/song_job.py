"""One song's work. It goes from bytes to bytes, so a worker needs no shared disk."""

import tempfile
from pathlib import Path

from ...program import Value
from ...renderer import EngineName
from ..core.result import message_for
from ..core.workspace import Workspace
from ..edits.fit import fit_duration
from ..recordings import open_recording
from ..render import render_song


class Order(Value):
    seconds: float | None = None
    format: str = "wav"
    engine: EngineName | None = None


def process(name: str, data: bytes, order: Order) -> bytes | str:
    """The rendered file, or the reason why there is none."""
    with tempfile.TemporaryDirectory() as folder, Workspace(Path(folder, "library")) as workspace:
        source = Path(folder, "in", name).resolve()
        try:
            source.parent.mkdir()
            source.write_bytes(data)
            song = open_recording(workspace, str(source)).song
            if order.seconds is not None:
                fit_duration(workspace, song, order.seconds)
            render = render_song(workspace, song, format=order.format, engine=order.engine)
            return Path(render.path).read_bytes()
        except Exception as error:
            return message_for(error).replace(str(source), name)
