"""From the size of an error to a distribution's knots, for one series and for a sum."""

import numpy as np

from models.fitting.rows import ratio
from models.interface import Floats
from models.uncertainty.error_size import Seen, relative

REACH = np.array([-3, -1.6, 0, 1.6, 3])  # the knots, in mean errors
USUAL_CORRELATION = 0.5  # of a sum's terms
USUAL_FADES = 0.8  # with each past error


def offsets(error: Floats, tilt: Floats) -> Floats:
    """x knots: how far each lies from the forecast. Only errors mostly of one sign move them."""
    lean = np.sign(tilt) * np.maximum(2 * np.abs(tilt) - 1, 0)
    return np.asarray(error[..., None] * (REACH + lean[..., None]))


def on_one_side(value: Floats, offsets: Floats, side: Floats, level: Floats) -> Floats:
    """Past half the way to zero, a knot only approaches it, unless the series has been there.

    `side` and `level` are as in `Seen`.
    """
    side = side[..., None, None]
    room, toward = value[..., None] * side, -offsets * side
    if not (near := (room >= 0) & (toward > room / 2)).any():
        return offsets
    approaching = room - ratio(room**2, 4 * toward)
    toward = np.where(np.isnan(level)[..., None, None], approaching, np.minimum(toward, room))
    return np.where(near, -side * toward, offsets)


def together(seen: Seen, forecast: Floats, width: Floats) -> Floats:
    """Rounds x columns: the width of a sum's range, as a share of those of its terms together.

    The series of `seen` are the terms, `forecast` has their past ones as in `sizes`, and `width`
    is terms x rounds x columns, negative for a term that is subtracted.
    """
    made = np.isfinite(forecast) * seen.weights[..., None]
    errors = relative(seen.outturn, forecast) * np.sqrt(made)
    errors = errors.reshape(*errors.shape[:2], -1)
    count = made.sum(axis=(2, 3))[..., None]
    # Each term's errors, scaled so that their products are the correlations' measured share.
    errors *= np.sqrt(ratio(1 - USUAL_FADES**count, (errors**2).sum(axis=2, keepdims=True)))
    measured = ((width.transpose(1, 2, 0) @ errors.swapaxes(0, 1)) ** 2).sum(axis=-1)
    rest = np.abs(width) * np.sqrt(np.maximum(1 - (errors**2).sum(axis=2, keepdims=True), 0))
    usual = USUAL_CORRELATION * rest.sum(axis=0) ** 2
    usual += (1 - USUAL_CORRELATION) * (rest**2).sum(axis=0)
    return np.asarray(np.minimum(ratio(np.sqrt(measured + usual), np.abs(width).sum(axis=0)), 1))
