"""The lengths that can be composed."""

from ..errors import Refusal

MIN_SECONDS, MAX_SECONDS = 3, 600


def checked_seconds(seconds: float, source: str) -> float:
    """`source` opens the refusal's sentence, and says where the length came from."""
    if not MIN_SECONDS <= seconds <= MAX_SECONDS:
        raise Refusal(
            f"{source} {seconds:g} s, and a new song lasts from {MIN_SECONDS} to {MAX_SECONDS} "
            "seconds. Give `seconds` in that range; fit_duration can lengthen the song afterwards."
        )
    return seconds
