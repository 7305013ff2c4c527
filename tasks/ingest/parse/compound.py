"""The container of old Office files: a small file system of sectors in chains."""

import struct
from collections.abc import Iterator, Sequence

COMPOUND_START = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA  # greater numbers end a chain
_STREAM = 2


def stream(data: bytes, name: str) -> bytes | None:
    """The content of the file of this name inside the container."""
    big, small = (1 << shift for shift in struct.unpack_from("<HH", data, 30))
    if big not in (512, 4096):
        return None
    directory, _, cutoff, small_table, _, more = struct.unpack_from("<6I", data, 48)

    def sectors(numbers: Sequence[int] | Iterator[int]) -> bytes:
        return b"".join(data[(n + 1) * big : (n + 2) * big] for n in numbers if n < _LAST_SECTOR)

    table_sectors = _numbers(data[76:512])
    while more < _LAST_SECTOR and len(table_sectors) * big < len(data):
        *numbers, more = _numbers(sectors([more]))
        table_sectors += numbers
    table = _numbers(sectors(table_sectors))[: len(data) // big]
    entries = list(struct.iter_unpack("<64sHB49xII4x", sectors(_chain(directory, table))))
    for title, length, sort, first, size in entries:
        if sort != _STREAM or title[: length - 2].decode("utf-16-le").lower() != name.lower():
            continue
        if size >= cutoff:
            return sectors(_chain(first, table))[:size]
        pool = sectors(_chain(entries[0][3], table))  # short files share the root's chain
        chain = _chain(first, _numbers(sectors(_chain(small_table, table))))
        return b"".join(pool[n * small : (n + 1) * small] for n in chain)[:size]
    return None


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chain(sector: int, table: Sequence[int]) -> Iterator[int]:
    for _ in range(len(table) + 1):
        if sector >= _LAST_SECTOR:
            return
        yield sector
        sector = table[sector] if sector < len(table) else _LAST_SECTOR
    raise ValueError("its sectors form a loop")
