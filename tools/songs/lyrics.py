"""A song's words: transcribed once for a recording, corrected, and carried through its edits."""

from collections.abc import Sequence
from contextlib import suppress

from filelock import FileLock, Timeout

from ...audio import Samples
from ...errors import Refusal
from ...library import SOURCE_ARRAY, Revision, Song
from ...program import BorrowedPart, Change, Playback, Program, Trace
from ...program.lyrics import Transcript, Word
from ...program.lyrics.correction import corrected
from ...program.lyrics.formats import GivenLine, read_lyrics
from ...program.lyrics.placing import audible, placed
from ...progress import Progress, part_of, silent
from ..core.workspace import Workspace
from .outlines import splicing_of

MOST_GIVEN_WORDS = 10_000

_TAG_NAMES = ("lyrics", "unsyncedlyrics", "unsynced lyrics")  # ID3 adds a language: lyrics-eng
_POLL_S = 0.2


def transcript_of(
    workspace: Workspace,
    song: Song,
    progress: Progress = silent,
    language: str | None = None,
    model: str | None = None,
) -> Transcript:
    """The one that the song has, unless it has none, or one of another `language` or `model`."""
    known = workspace.library.transcript(song)
    if known and language in (None, known.language) and model in (None, known.model):
        return known
    if not song.recording:
        raise Refusal(f"{song.id} was composed, and nothing is sung in it. It has no words.")
    samples, digest = _samples(workspace, song), song.recording.sound_key
    transcript = _heard(workspace, digest, samples, song.rate, language, part_of(progress, 0, 0.9))
    if text := (known and known.given) or tagged_lyrics(song):
        with suppress(Refusal):  # Tags may be another song's. The lyrics tool says so.
            transcript, _ = with_text(workspace, song, transcript, text, part_of(progress, 0.9, 1))
    with workspace.library.database.transaction():
        if (meanwhile := workspace.library.transcript(song)) and meanwhile != known:
            return meanwhile
        workspace.library.put_transcript(song, transcript)
    return transcript


def tagged_lyrics(song: Song) -> str | None:
    return next((text for name, text in song.tags.items() if name.startswith(_TAG_NAMES)), None)


def given_lines(text: str) -> list[GivenLine]:
    lines = read_lyrics(text)
    if not 0 < (count := sum(len(line.words) for line in lines)) <= MOST_GIVEN_WORDS:
        raise Refusal(
            f"The lyrics have {count} words, and 1 to {MOST_GIVEN_WORDS} are taken. "
            "Give the words that are sung, a line to a line."
        )
    return lines


def with_text(
    workspace: Workspace, song: Song, transcript: Transcript, text: str, progress: Progress
) -> tuple[Transcript, list[GivenLine]]:
    """`transcript` as `text` corrects it, and the lines of `text` that were not found."""
    from ...audio.words import retimed

    if not transcript.heard:
        raise Refusal(f"No singing was heard in {song.id}, so the lyrics cannot be placed in it.")
    samples = _samples(workspace, song)
    words, changed, unplaced = corrected(
        transcript.heard, given_lines(text), len(samples) / song.rate
    )
    words = retimed(samples, song.rate, transcript.language, words, changed, progress)
    return transcript.but(corrected=words, given=text), unplaced


def sung_after(
    workspace: Workspace,
    song: Song,
    base: Revision,
    change: Change | None = None,
    *,
    progress: Progress = silent,
) -> tuple[Playback, list[Word]]:
    """The words at the times that a render of `base`, or of a `change` to it, has them."""
    change = change or _unchanged(base)
    own = learn_words(workspace, song, change.program, progress).words
    return _placed(workspace, song, base, change, own)


def learn_words(
    workspace: Workspace, song: Song, program: Program, progress: Progress
) -> Transcript:
    """Transcribes the recording and the borrowed parts where needed, and gives the recording's."""
    own = transcript_of(workspace, song, progress)
    for part in program.borrowed:
        if words_of_part(workspace, part) is None:
            samples = workspace.library.audio.load(song, part.audio)
            _heard(workspace, part.audio, samples, song.rate, None, progress)
    return own


def are_words_known(workspace: Workspace, song: Song, program: Program) -> bool:
    parts = (words_of_part(workspace, part) for part in program.borrowed)
    return None not in (workspace.library.transcript(song), *parts)


def words_of_part(workspace: Workspace, part: BorrowedPart) -> Sequence[Word] | None:
    """Those that came with it, or else those that have been heard in it since."""
    if part.words is not None:
        return [Word(*word) for word in part.words]
    data = workspace.library.analysis(_key(part.audio, None))
    return Transcript.model_validate_json(data).words if data else None


def _unchanged(base: Revision) -> Change:
    return Change(program=base.program, trace=Trace.identity(len(base.program.bars)))


def _placed(
    workspace: Workspace, song: Song, base: Revision, change: Change, own: Sequence[Word]
) -> tuple[Playback, list[Word]]:
    from ...renderer.recording.medley import side_by_side

    borrowed = (words_of_part(workspace, part) or () for part in change.program.borrowed)
    words = side_by_side([own, *borrowed])
    splicer, layout = splicing_of(workspace, song, base, change)
    playback = Playback(change.program, layout.edges_s)
    return playback, placed(words, splicer.stretches(layout), playback)


def audible_words(
    workspace: Workspace, song: Song, revision: Revision
) -> tuple[Playback, list[Word]]:
    """The words that can be heard, if they are known. It transcribes nothing."""
    own = transcript.words if (transcript := workspace.library.transcript(song)) else ()
    if not (own or any(words_of_part(workspace, part) for part in revision.program.borrowed)):
        return Playback(revision.program), []
    playback, words = _placed(workspace, song, revision, _unchanged(revision), own)
    return playback, audible(words, playback)


def _key(digest: str, language: str | None) -> str:
    from ...audio import words

    return f"words {digest} {words.VERSION} {words.model_name()} {language}"


def _heard(
    workspace: Workspace,
    digest: str,
    samples: Samples,
    rate: int,
    language: str | None,
    progress: Progress,
) -> Transcript:
    from ...audio import words

    library = workspace.library
    # One at a time: each takes every core and gigabytes, and the next may want the same words.
    lock = FileLock(library.home / "transcribing.lock")
    while not lock.is_locked:
        progress(0, "Waiting for another transcription")
        with suppress(Timeout):
            lock.acquire(_POLL_S)
    try:
        if not (data := library.analysis(_key(digest, language))):
            heard = words.transcribe(samples, rate, language, progress)
            data = heard.model_dump_json()
            for name in (language, heard.language):
                library.put_analysis(_key(digest, name), data)
    finally:
        lock.release()
    return Transcript.model_validate_json(data)


def _samples(workspace: Workspace, song: Song) -> Samples:
    return workspace.library.audio.load(song, SOURCE_ARRAY)
