"""An MP3 to listen to, at the best bit rate that keeps it under a size."""

from io import BytesIO
from pathlib import Path
from typing import cast

import av
from av.audio.stream import AudioStream

from .decode import open_media

_MODES = {
    **dict.fromkeys((256, 192, 160, 128, 96), (44_100, "stereo")),
    64: (24_000, "stereo"),
    **dict.fromkeys((48, 32), (24_000, "mono")),
    **dict.fromkeys((24, 16), (16_000, "mono")),
    8: (8000, "mono"),
}
"""For each bit rate in kbit/s, a sample rate and channels that it can carry."""
_OVERHEAD_S = 1  # the header, and the frames of the encoder's delay


def small_mp3(source: Path, duration_s: float, most_bytes: int) -> bytes | None:
    """None if even the lowest bit rate is too much."""
    most_kbps = most_bytes * 8 / 1000 / (duration_s + _OVERHEAD_S)
    kbps = next((kbps for kbps in _MODES if kbps <= most_kbps), None)
    if kbps is None:
        return None
    (rate, layout), data = _MODES[kbps], BytesIO()
    with open_media(source) as sound, av.open(data, "w", format="mp3") as container:
        quick = {"compression_level": "7"}
        stream = cast(AudioStream, container.add_stream("libmp3lame", rate, quick, layout=layout))
        stream.bit_rate = kbps * 1000
        for frame in sound.decode(audio=0):
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return data.getvalue()
