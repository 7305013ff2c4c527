"""The warehouse's one error."""


class WarehouseError(Exception):
    """The warehouse cannot be opened or written; the text says why and what to do."""
