"""Which speaker each channel is for. Samples are always in WAV's order, as ffmpeg gives them."""

Speakers = tuple[str, ...]

_WAV_ORDER: Speakers = (
    *("FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR"),
    *("TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"),
)
# For each count of channels, its usual speakers in the order of Vorbis I, section 4.3.9.
_VORBIS_ORDERS = [
    tuple(order.split())
    for order in (
        "FC",
        "FL FR",
        "FL FC FR",
        "FL FR BL BR",
        "FL FC FR BL BR",
        "FL FC FR BL BR LFE",
        "FL FC FR SL SR BC LFE",
        "FL FC FR SL SR BL BR LFE",
    )
]
MOST_CHANNELS = len(_VORBIS_ORDERS)


def usual_speakers(channels: int) -> Speakers:
    """Empty for more channels than have a usual layout."""
    named = _VORBIS_ORDERS[channels - 1] if channels <= MOST_CHANNELS else ()
    return tuple(sorted(named, key=_WAV_ORDER.index))


def speakers_for(channels: int, stated: Speakers) -> Speakers:
    """Those that a file stated, if they are for so many channels and WAV can name them."""
    in_order = tuple(name for name in _WAV_ORDER if name in stated)
    return (
        stated if len(stated) == channels > 2 and stated == in_order else usual_speakers(channels)
    )


def wav_mask(speakers: Speakers) -> int:
    return sum(1 << _WAV_ORDER.index(name) for name in speakers)


def vorbis_order(channels: int) -> list[int]:
    """For each channel of an Ogg file, which of ours it is."""
    if channels > MOST_CHANNELS:
        return list(range(channels))
    return [usual_speakers(channels).index(name) for name in _VORBIS_ORDERS[channels - 1]]


def sound_alike(these: Speakers, those: Speakers) -> bool:
    """Formats differ in whether the one pair of surrounds is called side or back."""
    return " ".join(these).replace("S", "B") == " ".join(those).replace("S", "B")
