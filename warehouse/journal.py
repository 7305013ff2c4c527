"""The journal: a chain of entries, each with the hash of the one before.

A chain cannot show that its end was cut off. So the newest hash is also kept outside the
warehouse, in the file journal.head.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from warehouse.file import Connection, replacing
from warehouse.rows import append_row, now
from warehouse.seals import Seals
from warehouse.user import account, user

ACTS, RUNS = CHAINS = ("journal", "run_journal")
HEAD_FILE = "journal.head"
INGEST, REFUSAL, ENTRY, WITHDRAWAL = "ingest", "refusal", "entry", "withdrawal"
SETTINGS, RELEASE, ADOPTION, REVOCATION = "settings", "release", "adoption", "revocation"
REPAIR, UPGRADE, GAP = "repair", "upgrade", "gap"


class Head(NamedTuple):
    """A chain's newest entry."""

    entry: int = 0
    hash: str = ""


class Entry(NamedTuple):
    entry: int
    time: datetime
    user_name: str
    act: str
    subject: str
    reason: str
    details: str  # JSON
    seals: str  # JSON
    previous_hash: str
    hash: str = ""

    def content_hash(self) -> str:
        """Stored journals depend on this form."""
        content = [self.entry, self.time.isoformat(timespec="microseconds"), *self[2:-1]]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    @property
    def facts(self) -> dict[str, Any]:
        """Its details. If they were damaged, `verify` says so."""
        with suppress(ValueError, TypeError):
            return dict(json.loads(self.details))
        return {}


class Author(NamedTuple):
    """Of an act that was done before the journal began."""

    user_name: str
    time: datetime


def append(
    connection: Connection,
    act: str,
    subject: str,
    reason: str = "",
    details: Mapping[str, object] | None = None,
    seals: Seals | None = None,
    earlier: Author | None = None,
    chain: str = ACTS,
) -> None:
    """Call this in the transaction that does the act."""
    facts = dict(details or {})
    if earlier:
        facts["before_journal"] = True
    elif user() != account():
        facts["account"] = account()
    name, time = earlier or (user(), now())
    last = head(connection, chain)
    texts = json.dumps(facts, ensure_ascii=False, default=str), json.dumps(seals or {})
    entry = Entry(last.entry + 1, time, name, act, subject, reason, *texts, last.hash)
    append_row(connection, chain, **entry._replace(hash=entry.content_hash())._asdict())


def head(connection: Connection, chain: str = ACTS, acts: tuple[str, ...] = ()) -> Head:
    """With `acts`, the newest entry of one of those."""
    among = f"WHERE act IN ({', '.join(map(repr, acts))})" if acts else ""
    query = f"SELECT entry, hash FROM {chain} {among} ORDER BY entry DESC LIMIT 1"
    newest = connection.execute(query).fetchall()  # `fetchone` would leave the connection busy
    return Head(*newest[0]) if newest else Head()


def entries(connection: Connection, chain: str = ACTS, act: str = "") -> list[Entry]:
    """Oldest first."""
    query = f"SELECT {', '.join(Entry._fields)} FROM {chain} WHERE ? IN ('', act) ORDER BY entry"
    return [Entry(*row) for row in connection.execute(query, [act]).fetchall()]


def holds(connection: Connection, kept: Head, chain: str = ACTS) -> bool:
    query = f"SELECT 1 FROM {chain} WHERE entry = ? AND hash = ?"
    return kept == Head() or bool(connection.execute(query, list(kept)).fetchall())


def kept_heads(root: Path) -> dict[str, Head] | None:
    """What journal.head says of each chain: None if it is missing, nothing if it is damaged."""
    try:
        kept = json.loads((root / HEAD_FILE).read_bytes())
        return {
            chain: Head(int(kept[chain]["entry"]), str(kept[chain]["hash"])) for chain in CHAINS
        }
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        return {}


def needs_head_file(connection: Connection) -> bool:
    """The first write makes it, so a new or a newly upgraded warehouse has none yet."""
    return head(connection) != head(connection, acts=(UPGRADE,))


@contextmanager
def transaction(connection: Connection, path: Path) -> Iterator[None]:
    """Commits, and then moves journal.head on. A crash between the two leaves it behind: no fault.

    A head that the journal no longer holds is evidence, and is not overwritten.
    """
    kept = kept_heads(path.parent)
    if kept is None and not needs_head_file(connection):
        kept = _write_heads(path, {chain: head(connection, chain) for chain in CHAINS})
    connection.begin()
    if kept is None:
        kept = dict.fromkeys(CHAINS, Head())
        reason = "The file was missing, so entries before this one may have been cut off."
        append(connection, GAP, HEAD_FILE, reason)
    yield
    connection.commit()
    heads = {
        chain: head(connection, chain) if holds(connection, before, chain) else before
        for chain, before in kept.items()
    }
    if heads != kept:
        with suppress(OSError):  # the act is stored, and must not be reported as failed
            _write_heads(path, heads)


def _write_heads(warehouse: Path, heads: dict[str, Head]) -> dict[str, Head]:
    text = json.dumps({chain: newest._asdict() for chain, newest in heads.items()}, indent=1)
    with replacing(warehouse.with_name(HEAD_FILE), like=warehouse) as draft:
        draft.write_text(f"{text}\n", encoding="utf-8")
    return heads
