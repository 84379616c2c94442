"""What a written file takes over from the files that it is made of, and lines on what it cannot."""

from dataclasses import dataclass, field
from pathlib import Path

from ...audio import Depth, Tags, probe, read_tags
from ...audio.io.container import default_track, open_media
from ...audio.io.speakers import Speakers
from ...audio.io.tags import fitted
from ...errors import Refusal
from ...library import FIRST_REVISION, Library, Revision, Song, printable
from ..core.result import listed
from .delivery import Delivery
from .retagging import Changes, changes_of, retagged

_MOST_LISTED, _LONGEST_NAME = 8, 40


@dataclass
class Inheritance:
    tags: Tags = field(default_factory=Tags)
    speakers: Speakers = ()
    track: int | None = None
    """The video's audio track that the sound replaces."""
    track_depth: Depth | None = None
    """If that track is lossless."""
    delay_s: float = 0.0
    """Format 1 decoded a video's sound without the silence before it."""
    is_retimed: bool = False
    """Whether any of the recording plays at another time than it did."""
    notes: list[str] = field(default_factory=list)


def inheritance_of(
    library: Library,
    song: Song,
    revision: Revision,
    order: Delivery,
    suffix: str,
    *,
    is_excerpt: bool = False,
) -> Inheritance:
    heir = Inheritance()
    if song.recording:
        _from_the_recording(heir, library, song)
    if order.video:
        _from_the_video(heir, order.video, song, order)
    first = library.revision(song, FIRST_REVISION).program
    changes = changes_of(first, revision)
    heir.is_retimed = bool(song.recording) and changes.timing
    # Music that goes under a film or an episode becomes a part of that.
    host = order.video or order.under
    is_hosted = host and not (song.recording and order.has_own_pictures)
    if host and is_hosted and ((tags := read_tags(host)) or order.video):
        if heir.tags:
            heir.notes.append(f"It has the tags of {printable(host.name)}, and not the song's.")
        heir.tags, changes = tags, Changes(sound=True, rate=True)
    changes = changes._replace(
        sound=changes.sound or is_excerpt or not order.is_plain,
        timing=changes.timing or is_excerpt,
        rate=changes.rate or order.sample_rate not in (None, song.rate),
    )
    chapters = heir.tags.chapters
    heir.tags, updated, untrue = retagged(heir.tags, first, changes)
    if order.video and chapters and not heir.tags.chapters:  # They go with the uncut pictures.
        heir.tags, untrue = Tags(heir.tags.fields, heir.tags.pictures, chapters), untrue[1:]
    heir.tags, unheld = fitted(heir.tags, suffix)
    if updated:
        heir.notes.append(f"In its tags, {_listing(updated)}.")
    if untrue:
        heir.notes.append(f"Tags left out, since they are no longer true: {_listing(untrue)}.")
    if unheld:
        heir.notes.append(
            f"Tags left out, since a {suffix} file has none such: {_listing(unheld)}."
        )
    return heir


def _from_the_recording(heir: Inheritance, library: Library, song: Song) -> None:
    assert song.recording
    try:
        path = library.audio.path_of(song.recording)
        heir.tags = read_tags(path)
        if song.channels > 2:
            heir.speakers = probe(path, song.recording.track or 1).speakers
    except Refusal:
        heir.tags = Tags.of(song.tags)
        heir.notes.append(
            "Warning: the library's copy of the recording is gone, so only text tags are kept."
        )


def _from_the_video(heir: Inheritance, video: Path, song: Song, order: Delivery) -> None:
    with open_media(video) as container:
        default = default_track(container)
    if not default:
        return
    recording = song.recording if order.has_own_pictures else None
    heir.track = (recording.track or 1) if recording else default
    facts = probe(video, heir.track)
    heir.track_depth, heir.speakers = facts.lossless_depth, facts.speakers
    if recording and not recording.track:
        heir.delay_s = facts.start_s
    if not recording and order.under != video:
        heir.notes.append(
            "Warning: the video's own sound is replaced. Leave `under` out to keep it."
        )
    if heir.track != default:
        heir.notes.append("Warning: as in the original, players start with another audio track.")


def _listing(names: list[str]) -> str:
    return listed([printable(name)[:_LONGEST_NAME] for name in dict.fromkeys(names)], _MOST_LISTED)
