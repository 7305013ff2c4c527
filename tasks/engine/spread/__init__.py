"""Stage 9, spread: the ranges around each forecast."""

from collections.abc import Callable, Sequence

from tasks.engine.rounds import Rounds
from tasks.engine.track import Piece
from tasks.project.settings import Settings

# Parts come before their sums. The last argument has the columns that need ranges.
Spread = Callable[[Sequence[Piece], Settings, Rounds, Sequence[int]], list[Piece]]
