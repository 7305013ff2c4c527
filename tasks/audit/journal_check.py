"""Is the journal whole, and do the warehouse's tables hold just what it says was put there?"""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import duckdb

from tasks.errors import UsageError
from tasks.numbers import count
from warehouse import journal, schema
from warehouse.connection import Connection
from warehouse.journal import HEAD_FILE, Entry, Head
from warehouse.seals import TABLES, seal

SHORTEST_HASH = 12  # characters
Expected = dict[str, dict[str, tuple[Entry, int, str]]]  # by table and key: who sealed what


def journal_faults(connection: Connection, root: Path) -> Iterator[str]:
    """`root` holds journal.head. The work grows in step with the number of entries and rows."""
    expected: Expected = {table: {} for table in TABLES}
    kept = journal.kept_heads(root)
    for chain in journal.CHAINS:
        try:
            entries = journal.entries(connection, chain)
        except duckdb.Error:
            yield f"The table {chain} is missing, or has lost a column."
            return
        yield from chain_faults(entries, chain)
        if kept and (fault := cut_off(entries, kept[chain], HEAD_FILE, chain)):
            yield (
                f"{fault} Restore a backup. If those entries are lost for good, delete "
                f"{HEAD_FILE}; the next run then enters the gap into the journal."
            )
        for entry in entries:
            _expect(entry, expected)
    if kept == {} or (kept is None and journal.needs_head_file(connection)):
        yield (
            f"{HEAD_FILE} is missing or damaged, so the journal may have been cut off. Restore it "
            "from a backup. Without that file, the next run enters a gap into the journal."
        )
    for table, groups in expected.items():
        yield from _table_faults(connection, table, groups)
    if not schema.lists_each_migration(connection):
        yield "The table schema_versions was changed: it must list each migration once."


def chain_faults(entries: Sequence[Entry], chain: str = journal.ACTS) -> Iterator[str]:
    before = Head()
    for entry in entries:
        first, last = before.entry + 1, entry.entry - 1
        if first <= last:
            span = f"entry {first}" if first == last else f"the entries {first} to {last}"
            yield f"The table {chain} lacks {span}."
        if entry.hash != entry.content_hash():
            yield f"In the table {chain}, {_named(entry)} was changed: its hash no longer fits."
        elif first > last and (entry.entry, entry.previous_hash) != (first, before.hash):
            yield f"In the table {chain}, {_named(entry)} does not follow from the entry before."
        before = Head(entry.entry, entry.hash)


def cut_off(entries: Sequence[Entry], kept: Head, keeper: str, chain: str = journal.ACTS) -> str:
    """Empty if the chain holds the entry that `keeper` names."""
    if kept == Head() or any((entry.entry, entry.hash) == kept for entry in entries):
        return ""
    end = entries[-1].entry if entries else 0
    fate = f"ends at entry {end}" if end < kept.entry else "has another entry there"
    return (
        f"{keeper} names entry {kept.entry} with the hash {kept.hash[:SHORTEST_HASH]}, but the "
        f"table {chain} {fate}: entries were cut off or rewritten."
    )


def find_hash(entries: Sequence[Entry], given: str) -> tuple[bool, str]:
    """Whether the journal holds a hash that was kept elsewhere, and that in words."""
    wanted = given.strip().lower()
    if not re.fullmatch(rf"[0-9a-f]{{{SHORTEST_HASH},64}}", wanted):
        raise UsageError(
            f"--head: {given!r} is not a hash. Give the 64 characters from a notification or from "
            f"`fiskal log --format csv`, or at least their first {SHORTEST_HASH}."
        )
    for entry in entries:
        if entry.hash.startswith(wanted):
            return True, f"The hash {wanted} is that of {_named(entry)}."
    return False, (
        f"No entry of the journal has the hash {wanted}. If it was copied correctly from this "
        "project, the journal has been cut off or rewritten since."
    )


def _expect(entry: Entry, expected: Expected) -> None:
    with suppress(ValueError, TypeError, KeyError, AttributeError):  # then its hash fails
        for table, groups in json.loads(entry.seals).items():
            expected[table] |= {
                key: (entry, rows, sha256) for key, (rows, sha256) in groups.items()
            }


def _table_faults(
    connection: Connection, table: str, expected: dict[str, tuple[Entry, int, str]]
) -> Iterator[str]:
    try:
        held = seal(connection, [table]).get(table, {})
    except duckdb.Error:
        yield f"The table {table} is missing, or has lost a column."
        return
    for key, (entry, rows, sha256) in expected.items():
        rows_now, sha256_now = held.get(key, (0, ""))
        if sha256_now != sha256:
            if rows_now == rows:
                fate = f"a row of {key} was changed"
            elif rows_now < rows:
                fate = f"{key} has lost {count(rows - rows_now, 'row')}"
            else:
                fate = f"{key} has gained {count(rows_now - rows, 'row')}"
            yield f"In the table {table}, {fate} since {_named(entry)}."
    for key in sorted(held.keys() - expected.keys()):
        rows = held[key][0]
        yield f"In the table {table}, {key} has {count(rows, 'row')} with no entry in the journal."


def _named(entry: Entry) -> str:
    when = f"{entry.time:%Y-%m-%d %H:%M} UTC"
    return f"entry {entry.entry} ({entry.act}: {entry.subject}, by {entry.user_name} on {when})"
