"""Run files as pandas tables."""
from __future__ import annotations

import os
import sqlite3
import warnings
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ._columns import read_columns
from ._sockets import FilePath, TensioError
from .v1.events_pb2 import Event

if TYPE_CHECKING:
    import pandas

APPLICATION_ID = 0x74656E73
NEWEST_VERSION = 1


class Run:
    """A run file. Each table is read when it is first used; what was not measured is NaN."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path).absolute()
        if not self.path.is_file():
            raise FileNotFoundError(f"{path}: no such file")
        try:
            with self._open() as database:
                kind, version = (database.execute(f"PRAGMA {name}").fetchone()[0]
                                 for name in ("application_id", "user_version"))
                if kind != APPLICATION_ID:
                    raise TensioError(f"{path}: an SQLite file, but not a run file")
                if version > NEWEST_VERSION:
                    raise TensioError(f"{path}: a run file of version {version}; "
                                      f"this package reads up to {NEWEST_VERSION}")
                if database.execute("SELECT 1 FROM gap").fetchone():
                    warnings.warn(f"{path}: the record has a gap; see table('gap')")
        except sqlite3.DatabaseError as error:
            raise TensioError(f"{path}: not a run file, or a damaged one: {error}") from None

    def _open(self) -> closing[sqlite3.Connection]:
        address = self.path.as_uri()
        database = sqlite3.connect(f"{address}?mode=ro", uri=True)
        try:
            database.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            database.close()
            if "locked" in str(error):
                raise TensioError(
                    f"{self.path}: it is being recorded to a shared or network folder, where it "
                    "can be read only once that has ended") from None
            # The file was never closed, and its log's index cannot be made in this archive or on
            # this mount. With these settings SQLite builds the index in its own memory.
            no_locks = "vfs=win32-none" if os.name == "nt" else "vfs=unix-none"
            query = no_locks if Path(f"{self.path}-wal").exists() else "immutable=1"
            database = sqlite3.connect(f"{address}?mode=ro&{query}", uri=True)
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
        return closing(database)

    def table(self, topic: str) -> pandas.DataFrame:
        """One row for each event of a topic. The index gives their order over all topics."""
        import pandas

        topics = {field.name: field for field in Event.DESCRIPTOR.oneofs_by_name["payload"].fields}
        with self._open() as database:
            database.execute("BEGIN")  # so that a file that grows keeps its length meanwhile
            names = [row[0] for row in database.execute(
                "SELECT name FROM pragma_table_info(?)", (topic,))]
            if topic not in topics or not names:
                raise TensioError(f"{self.path.name} has no table of '{topic}'")
            columns = read_columns(database, topic, names, type(getattr(Event(), topic))())
        index = pandas.Index(columns.pop("id"), name="id")
        return pandas.DataFrame(columns, index=index, copy=False)

    @cached_property
    def labels(self) -> dict[str, str]:
        """Those that it has of `sample`, `concentration`, `concentration_unit` and `notes`."""
        with self._open() as database:
            return dict(database.execute(
                "SELECT name, value FROM about WHERE name NOT IN ('program', 'closed')"))

    @cached_property
    def samples(self) -> pandas.DataFrame:
        return self.table("sample")

    @cached_property
    def moduli(self) -> pandas.DataFrame:
        """One row for each burst; `table("modulus")` has the running estimates too."""
        moduli = self.table("modulus")
        return moduli[~moduli["provisional"]].reset_index(drop=True)

    @cached_property
    def marks(self) -> pandas.DataFrame:
        return self.table("mark")


def load(path: FilePath) -> Run:
    """Opens a file from `tensio serve --record`, even while it is being written."""
    return Run(path)
