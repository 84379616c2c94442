"""Songs and their revisions.

Revisions form a tree. Undo moves a song to its revision's parent and redo to the newest child,
so no edit is ever overwritten.
"""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from ..errors import Refusal
from ..program import Change, Operation, Program, Trace, duration_s
from ..program.lyrics import Transcript, Word
from .cache import Cache
from .database import LARGEST_INTEGER, Database
from .ids import free_id, slug, unknown_song
from .leftovers import Leftovers
from .migration import migrated
from .records import FIRST_REVISION, HistoryEntry, Revision, Song, SongEntry, SourceFile
from .room import Room
from .store import AudioStore, identify


class MovedOn(Refusal):
    """The song is no longer at the revision that an edit was made for."""


class Library:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.cache = Cache(home)
        self.audio = AudioStore(home, self.cache)
        self._room = Room(home, self.cache)
        self.database = self._room.made_for(lambda: Database(home / "library.sqlite"))
        self.leftovers = Leftovers(home, self.database, self.audio)
        self.leftovers.clear()
        self._room.reserve()

    def add_song(self, song: Song, program: Program, summary: str) -> Song:
        """Store `song` at its first revision, under an id made from its name."""
        identity = Trace.identity(len(program.bars))
        first = Revision(
            number=FIRST_REVISION,
            parent=None,
            program=program,
            operations=(),
            diff=summary,
            trace=identity,
            lineage=identity,
        )
        with self.database.transaction():
            song = self.put_song(song, first.number)
            self.put_revision(song, first, _now())
        return song

    def put_song(self, song: Song, revision: int) -> Song:
        song = song.but(id=free_id(self.database, song.name))
        self.database.rows(
            "INSERT INTO songs VALUES (?, ?, ?, ?)",
            song.id,
            revision,
            _now(),
            song.model_dump_json(),
        )
        for file in song.source_files.values():
            self.database.rows(
                "INSERT INTO sources VALUES (?, ?, ?, ?)",
                song.id,
                file.digest,
                file.size,
                file.path,
            )
        return song

    def rename(self, song: Song, name: str) -> None:
        with self.database.transaction():
            self.current_number(song)
            self.database.rows(
                "UPDATE songs SET data = json_set(data, '$.name', ?) WHERE id = ?", name, song.id
            )

    def delete(self, song: Song) -> None:
        """Rows go before files, so a kill in between leaves spare files, not a broken song."""
        rows, discard = self.database.rows, self.leftovers.discard
        with self.leftovers.possible():
            self._room.made_for(lambda: rows("DELETE FROM songs WHERE id = ?", song.id))
            with self.database.transaction():
                if not rows("SELECT 1 FROM songs WHERE id = ?", song.id):
                    discard(self.audio.patches / song.id, self.audio.borrowed / song.id)
                for digest in song.source_files:
                    if not rows("SELECT 1 FROM sources WHERE digest = ? LIMIT 1", digest):
                        discard(*self.audio.files_of(digest))
        self._room.reserve()

    def song(self, reference: str) -> Song:
        """The song with this id, or with the id that this name gives."""
        rows = self.database.rows(
            "SELECT data FROM songs WHERE id IN (?1, ?2) ORDER BY id = ?1 DESC",
            *(reference, slug(reference)),
        )
        if not rows:
            raise unknown_song(self.database, reference)
        return Song.model_validate_json(rows[0]["data"])

    def song_with_analysis(self, file: SourceFile, analysis: str) -> Song | None:
        """A song that was opened from the same bytes, with the same analysis."""
        rows = self.database.rows(
            """SELECT data FROM sources JOIN songs ON id = song
            WHERE digest = ? AND json_extract(data, '$.analysis') = ? LIMIT 1""",
            *(file.digest, analysis),
        )
        return Song.model_validate_json(rows[0]["data"]) if rows else None

    def song_count(self) -> int:
        return self.database.rows("SELECT count(*) FROM songs")[0][0]

    def songs(self, limit: int, containing: str = "") -> list[SongEntry]:
        """The most recently changed songs whose id or name holds `containing`."""
        rows = self.database.rows(
            """SELECT s.data, s.revision,
                (SELECT duration_s FROM revisions WHERE song = s.id AND number = s.revision)
            FROM songs s
            WHERE instr(s.id, ?) OR instr(casefold(json_extract(s.data, '$.name')), ?)
            ORDER BY s.changed DESC LIMIT ?""",
            *(slug(containing), containing.strip().casefold(), limit),
        )
        return [SongEntry(Song.model_validate_json(data), *rest) for data, *rest in rows]

    def current_number(self, song: Song) -> int:
        rows = self.database.rows("SELECT revision FROM songs WHERE id = ?", song.id)
        if not rows:
            raise unknown_song(self.database, song.id)
        return rows[0]["revision"]

    def revision(self, song: Song, number: int | None = None) -> Revision:
        """One revision; by default the current one."""
        number = self.current_number(song) if number is None else number
        query = "SELECT data FROM revisions WHERE song = ? AND number = ?"
        rows = self.database.rows(query, song.id, number) if 0 < number <= LARGEST_INTEGER else []
        if not rows:
            raise Refusal(f"{song.id} has no revision {number}. Call history to see them.")
        return migrated(song, Revision.model_validate_json(rows[0]["data"]))

    def stamp(self, song: Song, number: int) -> str:
        """What tells a revision from that of a deleted song that had the same id."""
        query = "SELECT created FROM revisions WHERE song = ? AND number = ?"
        return f"{number} {[row[0] for row in self.database.rows(query, song.id, number)]}"

    def history(self, song: Song) -> list[HistoryEntry]:
        rows = self.database.rows(
            "SELECT number, parent, created, diff FROM revisions WHERE song = ? ORDER BY number",
            song.id,
        )
        return [HistoryEntry(*row) for row in rows]

    def commit(
        self, song: Song, base: Revision, change: Change, operations: Sequence[Operation], diff: str
    ) -> Revision:
        """Store `change` as the child of `base`, which must still be the current revision."""
        with self.database.transaction():
            require_revision(song, base.number, self.current_number(song))
            latest = self.database.rows("SELECT max(number) FROM revisions WHERE song = ?", song.id)
            revision = Revision(
                number=latest[0][0] + 1,
                parent=base.number,
                program=change.program,
                operations=tuple(operations),
                diff=diff,
                trace=change.trace,
                lineage=base.lineage.then(change.trace),
                words=self.known_words(song),
            )
            self.put_revision(song, revision, _now())
            self._move_to(song, revision.number)
        return revision

    def undo(self, song: Song, to: int | None = None) -> tuple[Revision, Revision]:
        """Step back, or go to any revision. Gives the one that was left and the one reached."""
        with self.database.transaction():
            left = self.revision(song)
            if (number := left.parent if to is None else to) is None:
                raise Refusal(f"Nothing to undo: {song.id} is as it began. Call history to see it.")
            reached = self.revision(song, number)
            self._move_to(song, number)
        return left, reached

    def redo(self, song: Song) -> tuple[Revision, Revision]:
        """Step forward. Gives the revision that was left and the one reached."""
        with self.database.transaction():
            left = self.revision(song)
            query = "SELECT max(number) FROM revisions WHERE song = ? AND parent = ?"
            if (child := self.database.rows(query, song.id, left.number)[0][0]) is None:
                raise Refusal(f"Nothing to redo: {song.id} is at its latest edit. Call history.")
            self._move_to(song, child)
            return left, self.revision(song, child)

    def put_revision(self, song: Song, revision: Revision, created: str) -> None:
        self.database.rows(
            "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(song.id, revision.number, revision.parent, created, revision.diff),
            *(duration_s(revision.program), revision.model_dump_json()),
        )

    def _move_to(self, song: Song, number: int) -> None:
        self.database.rows(
            "UPDATE songs SET revision = ?, changed = ? WHERE id = ?", number, _now(), song.id
        )

    def render(self, song: Song, revision: int, engine: str) -> str | None:
        """The stored render, as the JSON that `put_render` was given."""
        rows = self.database.rows(
            "SELECT data FROM renders WHERE song = ? AND engine = ? AND revision = ?",
            *(song.id, engine, revision),
        )
        return rows[0]["data"] if rows else None

    def put_render(self, song: Song, revision: int, engine: str, data: str) -> str:
        """Store a render and return the one that stands: the first wins, so it never changes."""
        with self.database.transaction():
            self.current_number(song)
            self.database.rows(
                "INSERT OR IGNORE INTO renders VALUES (?, ?, ?, ?)", song.id, revision, engine, data
            )
            return self.render(song, revision, engine) or data

    def renders(self, song: Song) -> list[tuple[int, str, str]]:
        """The revision, engine and data of each stored render, oldest first."""
        query = "SELECT revision, engine, data FROM renders WHERE song = ? ORDER BY rowid"
        return [tuple(row) for row in self.database.rows(query, song.id)]

    def forget_render(self, song: Song, revision: int, engine: str, data: str) -> None:
        """Unless another client has replaced it meanwhile."""
        self.database.rows(
            "DELETE FROM renders WHERE song = ? AND engine = ? AND revision = ? AND data = ?",
            *(song.id, engine, revision, data),
        )

    def analysis(self, key: str) -> str | None:
        rows = self.database.rows("SELECT data FROM analyses WHERE key = ?", key)
        return rows[0]["data"] if rows else None

    def put_analysis(self, key: str, data: str) -> None:
        self.database.rows("INSERT OR IGNORE INTO analyses VALUES (?, ?)", key, data)

    def transcript(self, song: Song) -> Transcript | None:
        rows = self.database.rows("SELECT data FROM lyrics WHERE song = ?", song.id)
        return Transcript.model_validate_json(rows[0]["data"]) if rows else None

    def known_words(self, song: Song) -> tuple[Word, ...]:
        return tuple(transcript.words) if (transcript := self.transcript(song)) else ()

    def put_transcript(self, song: Song, transcript: Transcript) -> None:
        with self.database.transaction():
            self.current_number(song)
            self.database.rows(
                "INSERT OR REPLACE INTO lyrics VALUES (?, ?)", song.id, transcript.model_dump_json()
            )

    def job(self, job_id: str) -> str | None:
        rows = self.database.rows("SELECT data FROM jobs WHERE id = ?", job_id)
        return rows[0]["data"] if rows else None

    def put_job(self, job_id: str, data: str) -> None:
        self.database.rows("INSERT OR REPLACE INTO jobs VALUES (?, ?)", job_id, data)

    def song_made_from(self, path: Path) -> str | None:
        """The id of a song whose source is the file at `path`, even if it was moved there."""
        if not os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` raises on an overlong name)
            return None
        rows = self.database.rows(
            "SELECT * FROM sources WHERE path = ? OR size = ?", str(path), path.stat().st_size
        )
        digest = identify(path).digest if rows else None
        matches = (row for row in rows if row["path"] == str(path) or row["digest"] == digest)
        return next((row["song"] for row in matches), None)


def require_revision(song: Song, expected: int, current: int) -> None:
    if expected != current:
        raise MovedOn(
            f"{song.id} is at revision {current}, not base_revision {expected}, so nothing was "
            f"changed. Call describe_song, then repeat the edit with base_revision {current}."
        )


def _now() -> str:
    return datetime.now(UTC).isoformat()
