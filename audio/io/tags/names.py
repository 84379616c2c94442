"""What each format calls a tag. Our own names are those of Vorbis comments, in lower case."""

import re
from typing import NamedTuple


class Field(NamedTuple):
    id3: str
    mp4: str | None = None
    """None where MP4 has only a freeform tag."""
    ffmpeg: str | None = None
    """Where that differs from our name."""


FIELDS = {
    "title": Field("TIT2", "©nam"),
    "subtitle": Field("TIT3"),
    "artist": Field("TPE1", "©ART"),
    "album": Field("TALB", "©alb"),
    "albumartist": Field("TPE2", "aART", "album_artist"),
    "composer": Field("TCOM", "©wrt"),
    "lyricist": Field("TEXT"),
    "conductor": Field("TPE3"),
    "remixer": Field("TPE4"),
    "grouping": Field("TIT1", "©grp"),
    "genre": Field("TCON", "©gen"),
    "mood": Field("TMOO"),
    "date": Field("TDRC", "©day"),
    "originaldate": Field("TDOR"),
    "tracknumber": Field("TRCK", "trkn", "track"),
    "discnumber": Field("TPOS", "disk", "disc"),
    "discsubtitle": Field("TSST"),
    "compilation": Field("TCMP", "cpil"),
    "bpm": Field("TBPM", "tmpo"),
    "initialkey": Field("TKEY"),
    "isrc": Field("TSRC"),
    "label": Field("TPUB", ffmpeg="publisher"),
    "media": Field("TMED"),
    "language": Field("TLAN"),
    "copyright": Field("TCOP", "cprt"),
    "encodedby": Field("TENC", "©enc", "encoded_by"),
    "comment": Field("COMM", "©cmt"),
    "description": Field("TDES", "desc"),
    "lyrics": Field("USLT", "©lyr"),
    "license": Field("WCOP"),
    "website": Field("WOAR"),
    "titlesort": Field("TSOT", "sonm", "sort_name"),
    "artistsort": Field("TSOP", "soar", "sort_artist"),
    "albumsort": Field("TSOA", "soal", "sort_album"),
    "albumartistsort": Field("TSO2", "soaa", "sort_album_artist"),
    "composersort": Field("TSOC", "soco", "sort_composer"),
}
FFMPEG_NAMES = {name: field.ffmpeg for name, field in FIELDS.items() if field.ffmpeg}
# The frames of ID3v2.2, and two of 2.3, with what 2.4 calls them.
_RENAMED = """TT1=TIT1 TT2=TIT2 TT3=TIT3 TP1=TPE1 TP2=TPE2 TP3=TPE3 TP4=TPE4 TAL=TALB TCM=TCOM
TXT=TEXT TCO=TCON TRK=TRCK TPA=TPOS TCP=TCMP TBP=TBPM TKE=TKEY TRC=TSRC TPB=TPUB TCR=TCOP TEN=TENC
TSS=TSSE TLE=TLEN COM=COMM ULT=USLT TXX=TXXX TORY=TDOR IPLS=TIPL"""
OLD_FRAMES = dict(re.findall(r"(\w+)=(\w+)", _RENAMED))

# ffmpeg leaves an ID3 frame's own name on what it converts.
_SYNONYMS = {
    **{name: name for name in FIELDS},
    **{field.id3.lower(): name for name, field in FIELDS.items() if name != "lyricist"},
    **{other.replace("_", ""): name for name, other in FFMPEG_NAMES.items()},
    "key": "initialkey",
    "organization": "label",
    "tempo": "bpm",
    "tmpo": "bpm",
    "unsyncedlyrics": "lyrics",
    "year": "date",
}
_BOOKKEEPING = re.compile(
    r"(compatible_brands|major_brand|minor_version|creation_time|duration|encoder|encoder_options"
    r"|handler_name|vendor_id|language|itunsmpb|tlen|tsiz|tsse|software|tflt|©too|id3v2_priv.*|_statistics_.*"
    r"|bps|number_of_\w+|waveformatextensible_channel_mask)(-\w+)?"
)


def our_name(name: str) -> str:
    """A tag of someone's own keeps its spelling."""
    plain = re.sub(r"^lyrics-.*", "lyrics", name.lower())
    return _SYNONYMS.get(re.sub(r"[ _]", "", plain), name)


def is_bookkeeping(name: str) -> bool:
    """Whether it is about the container or the encoder, and would be false in another file."""
    return bool(_BOOKKEEPING.fullmatch(name.lower()))
