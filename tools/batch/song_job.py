"""One song's work. It goes from bytes to bytes, so a worker needs no shared disk."""

import hashlib
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...program import Value
from ...renderer import EngineName
from ...scratch import scratch_folder
from ..core.result import message_for
from ..core.workspace import Workspace
from ..edits.fit import fit_duration
from ..edits.mix import fade
from ..recordings import open_recording
from ..render import render_song
from ..songs.delivery import DUCK_DB, BitDepth, DuckDb, Lufs, SampleRate


class Order(Value):
    seconds: float | None = None
    format: str = "wav"
    engine: EngineName | None = None
    fade_in: float | None = None
    fade_out: float | None = None
    lufs: Lufs = None
    sample_rate: SampleRate = None
    bit_depth: BitDepth = None
    under: tuple[str, bytes] | None = None
    """A file's name and content."""
    duck_db: DuckDb = DUCK_DB

    @cached_property
    def stamp(self) -> str:
        """For the journal. The first three always stand in it, as in journals that users have."""
        asked = {"seconds": self.seconds, "format": self.format, "engine": self.engine}
        asked |= self.model_dump(exclude_defaults=True)
        if self.under:
            asked["under"] = hashlib.sha256(self.under[1]).hexdigest()
        return " ".join(f"{name}={value!r}" for name, value in asked.items())


class Rendered(NamedTuple):
    data: bytes
    warnings: list[str]


def process(name: str, data: bytes, order: Order) -> Rendered | str:
    """The rendered file, or the reason why there is none."""
    with scratch_folder() as folder, Workspace(Path(folder, "library")) as workspace:
        source = Path(folder, "in", name).resolve()
        try:
            source.parent.mkdir()
            source.write_bytes(data)
            song = open_recording(workspace, str(source)).song
            if order.seconds is not None:
                fit_duration(workspace, song, order.seconds)
            for direction, seconds in (("in", order.fade_in), ("out", order.fade_out)):
                if seconds:
                    fade(workspace, song, direction, seconds)
            options = order.model_dump(exclude={"seconds", "fade_in", "fade_out", "under"})
            if order.under:
                options["under"] = Path(folder, "under", order.under[0])
                options["under"].parent.mkdir()
                options["under"].write_bytes(order.under[1])
            render = render_song(workspace, song, **options)
            warnings = [line for line in render.text.splitlines() if line.startswith("Warning")]
            return Rendered(Path(render.path).read_bytes(), warnings)
        except Exception as error:
            return message_for(error).replace(str(source), name)
