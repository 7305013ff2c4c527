"""Numbers in messages."""


def amount(value: float, decimals: int | None = None) -> str:
    """Like 14'246.5, with as many decimals as its size needs."""
    if decimals is None:
        decimals = 0 if abs(value) >= 1e5 else 1 if abs(value) >= 100 else 3
    return f"{value:,.{decimals}f}".replace(",", "'")


def exact(value: float) -> str:
    """With all the digits that a file is likely to have."""
    return f"{value:,.14g}".replace(",", "'")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 or noun.endswith('s') else 's'}".replace(",", "'")
