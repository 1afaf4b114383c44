"""Transactions and bulk statements that behave alike on SQLite and PostgreSQL."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import OperationalError, connection, transaction
from django.db.models import Max, Model, QuerySet

from allocation import models

Item = TypeVar("Item")
# The writes that end a job, to be made inside `editing`. Returns what to tell the user.
Store = Callable[[], list[str]]


class GoneError(ObjectDoesNotExist):
    """Somebody deleted the record while this request was on its way."""


class StaleError(Exception):
    """A `Store` found its data out of date. Once the lock is released, `redo` makes the one to run instead."""

    def __init__(self, redo: Callable[[], Store]) -> None:
        self.redo = redo


@contextmanager
def editing(campus: models.Campus) -> Iterator[None]:
    """One transaction, in which nobody else writes to this campus. Refreshes `campus`."""
    with transaction.atomic():
        try:
            campus.refresh_from_db(from_queryset=models.Campus.objects.select_for_update(no_key=True))
        except ObjectDoesNotExist as error:
            raise GoneError from error
        yield


@contextmanager
def reading() -> Iterator[None]:
    """One consistent view of the database over several queries, which holds up no writer."""
    with ExitStack() as stack:
        if connection.in_atomic_block:
            pass
        elif connection.vendor == "postgresql":
            stack.enter_context(transaction.atomic())
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            connection.ensure_connection()
            sqlite: Any = connection
            mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                sqlite.transaction_mode = mode
        yield


def empty_sqlite_log(patience: float = 0) -> None:
    """Until this succeeds, what was deleted is still in SQLite's files. It cannot while an older reader lasts.

    SQLite's own waiting would hold the write lock throughout, so this tries without waiting, for `patience` seconds.
    """
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    deadline = time.monotonic() + patience
    with suppress(OperationalError), connection.cursor() as cursor:  # on a full disk, a later call will do it
        usual = cursor.execute("PRAGMA busy_timeout").fetchone()[0]
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            cursor.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()  # the copying, without the lock
            while (
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
                and time.monotonic() < deadline
            ):
                time.sleep(0.05)
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


def plain_rows(queryset: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """A `values_list` of numbers and text, without the ORM's work on each row."""
    with connection.cursor() as cursor:
        cursor.execute(*queryset.query.sql_with_params())
        return cursor.fetchall()


def insert_rows(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Many times quicker than bulk_create, which builds a model for each row."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", rows)  # type: ignore[arg-type]


def update_rows(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Each row is the values of `columns`, then the id."""
    quote = connection.ops.quote_name
    assignments = ", ".join(f"{quote(column)} = %s" for column in columns)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE id = %s", rows)


def last_id(model: type[Model]) -> int:
    """The highest id ever given out, whether or not its row is still there."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
            # Until a sequence is called, `last_value` is the id that it will give next.
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {cursor.fetchone()[0]}")
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        return max(cursor.fetchone()[0] or 0, _highest_id(model))


def set_last_id(model: type[Model], last: int) -> None:
    """Never below the highest id in the table."""
    table, last = model._meta.db_table, max(last, _highest_id(model))
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # a sequence cannot be set to 0
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, 'id'), %s, %s)", [table, last or 1, last > 0]
            )
    else:
        _set_sqlite_last_id(table, last)


@contextmanager
def keeping_last_ids() -> Iterator[None]:
    """For migrations. SQLite alters a table by copying it, and so forgets the ids of deleted rows."""
    before = _sqlite_last_ids()
    try:
        yield
    finally:
        for table, last in _sqlite_last_ids().items():
            if last < before.get(table, 0):
                _set_sqlite_last_id(table, before[table])


def _highest_id(model: type[Model]) -> int:
    return model._base_manager.aggregate(highest=Max("pk"))["highest"] or 0


def _sqlite_last_ids() -> dict[str, int]:
    if connection.vendor != "sqlite" or not connection.introspection.table_names():
        return {}
    with connection.cursor() as cursor:
        cursor.execute("SELECT name, seq FROM sqlite_sequence")
        return dict(cursor.fetchall())


def _set_sqlite_last_id(table: str, last: int) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
        cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def batches(items: Iterable[Item], size: int = 900) -> Iterator[list[Item]]:
    """The default size is under the 999 parameters that older SQLite allows in a statement."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch
