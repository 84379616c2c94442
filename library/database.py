"""The library's SQLite file: its format, and transactions that several processes can share."""

import errno
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock

from ..errors import Refusal
from ..scratch import scratch_folder

FORMAT_VERSION = 2
LARGEST_INTEGER = 2**63 - 1
_BUSY_TIMEOUT_S = 30

_TABLES = (
    """CREATE TABLE songs (
        id TEXT PRIMARY KEY,
        revision INTEGER NOT NULL,
        changed TEXT NOT NULL,
        data TEXT NOT NULL
    )""",
    """CREATE TABLE revisions (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        number INTEGER NOT NULL,
        parent INTEGER,
        created TEXT NOT NULL,
        diff TEXT NOT NULL,
        duration_s REAL NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (song, number)
    )""",
    "CREATE INDEX children ON revisions (song, parent)",
    """CREATE TABLE renders (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        engine TEXT NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (song, engine, revision)
    )""",
    """CREATE TABLE sources (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        digest TEXT NOT NULL,
        size INTEGER NOT NULL,
        path TEXT NOT NULL
    )""",
    "CREATE INDEX sources_by_size ON sources (size)",
    "CREATE INDEX sources_by_path ON sources (path)",
    "CREATE TABLE analyses (key TEXT PRIMARY KEY, data TEXT NOT NULL)",
    "CREATE TABLE jobs (id TEXT PRIMARY KEY, data TEXT NOT NULL)",
)
# They change nothing that is stored, so a library that was made without them gets them on opening.
_LATER_INDEXES = {
    "songs_by_change": "songs (changed)",
    "sources_by_song": "sources (song)",
    "sources_by_digest": "sources (digest)",
}
# An older release ignores it, and still deletes a song's row with the song.
_LATER_TABLE = """CREATE TABLE IF NOT EXISTS lyrics (
    song TEXT PRIMARY KEY REFERENCES songs ON DELETE CASCADE,
    data TEXT NOT NULL
)"""


class NoRoom(Refusal):
    """The library's disk is full."""


class _ReadOnly(Refusal):
    pass


_SQLITE_REFUSALS = {
    sqlite3.SQLITE_FULL: NoRoom,
    sqlite3.SQLITE_IOERR: NoRoom,  # as when the index of the log cannot grow, or a quota is met
    sqlite3.SQLITE_READONLY: _ReadOnly,
    sqlite3.SQLITE_CANTOPEN: _ReadOnly,
}
_SYSTEM_REFUSALS = {errno.ENOSPC: NoRoom, errno.EACCES: _ReadOnly, errno.EROFS: _ReadOnly}


class Database:
    """Reads have their own connection, so they never wait for a write to reach the disk."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._write_lock, self._read_lock = threading.RLock(), threading.Lock()
        self._thread_in_transaction: int | None = None
        try:
            self._closing = self._open(path)
        except _ReadOnly:
            if not path.is_file():
                raise
            self._closing = self._open_a_copy()

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        reads = query.startswith("SELECT") and self._thread_in_transaction != threading.get_ident()
        with self._read_lock if reads else self._write_lock, self._refusing():
            return (self._reader if reads else self._writer).execute(query, values).fetchall()

    @contextmanager
    def transaction(self, *, writes: bool = True) -> Iterator[None]:
        """All of the block's writes or none, with every other writer shut out meanwhile.

        Without `writes` it only reads one state of the library, which may be read-only.
        """
        with self._write_lock:
            if self._thread_in_transaction:
                yield
                return
            self.rows("BEGIN IMMEDIATE" if writes else "BEGIN")
            self._thread_in_transaction = threading.get_ident()
            try:
                yield
                self.rows("COMMIT")
            finally:
                self._thread_in_transaction = None
                self._writer.rollback()

    def close(self) -> None:
        with self._write_lock, self._read_lock:
            self._closing.close()

    def _open(self, path: Path) -> ExitStack:
        with ExitStack() as opened:
            self._writer, self._reader = (self._connect(path, opened) for _ in range(2))
            if self._format() < FORMAT_VERSION:
                self._create_or_migrate(path)
            self.rows(_LATER_TABLE)
            for name, columns in _LATER_INDEXES.items():
                self.rows(f"CREATE INDEX IF NOT EXISTS {name} ON {columns}")
            return opened.pop_all()

    def _open_a_copy(self) -> ExitStack:
        """To read a write-ahead log, or to migrate, SQLite must write beside the file."""
        with self._refusing(), ExitStack() as opened:
            folder = opened.enter_context(scratch_folder())
            for path in (self._path, Path(f"{self._path}-wal")):
                if path.exists():
                    shutil.copyfile(path, folder / path.name)
            opened.enter_context(self._open(folder / self._path.name))
            self.rows("PRAGMA query_only = ON")
            return opened.pop_all()

    def _connect(self, path: Path, opened: ExitStack) -> sqlite3.Connection:
        with self._refusing():
            path.parent.mkdir(parents=True, exist_ok=True)
            connection = sqlite3.connect(
                path, timeout=_BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False
            )
            opened.callback(connection.close)
            connection.row_factory = sqlite3.Row
            # SQLite's own lower() knows only ASCII.
            connection.create_function("casefold", 1, str.casefold, deterministic=True)
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")  # Only macOS needs it, or has it.
            # Overwriting a deleted song's pages would take as much room in the log as they had.
            connection.execute("PRAGMA secure_delete = FAST")
            return connection

    def _format(self) -> int:
        version = self.rows("PRAGMA user_version")[0][0]
        if version > FORMAT_VERSION:
            raise Refusal(
                f"The library in {self._path.parent} has format {version}, and this MusicWeaver "
                f"reads up to {FORMAT_VERSION}. It was left untouched. Upgrade MusicWeaver, "
                "or set MUSICWEAVER_HOME to another folder."
            )
        return version

    def _create_or_migrate(self, path: Path) -> None:
        """Format 2 has the tables of format 1, whose revisions `migration.py` brings up to date as
        they are read. So only the number changes, which keeps older releases from misreading it."""
        # Switching to WAL does not wait for other processes, so they take turns here.
        with self._refusing(), FileLock(path.with_suffix(".lock")):
            tables = _TABLES if self._format() == 0 else ()
            if tables:
                self.rows("PRAGMA journal_mode = WAL")
            with self.transaction():
                for statement in (*tables, f"PRAGMA user_version = {FORMAT_VERSION}"):
                    self.rows(statement)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            if isinstance(error, OSError):
                kind = _SYSTEM_REFUSALS.get(error.errno or 0, Refusal)
            else:
                kind = _SQLITE_REFUSALS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, Refusal)
            raise kind(
                f"The library in {self._path.parent} cannot be used: {error}. Nothing was changed. "
                "Check that the folder is writable and its disk has room, then try again."
            ) from error
