"""The smoothing parameters with the least squared one-step errors, for many histories at once.

Each history keeps an optimiser of its own, because another search would end in another of the
local minima. Only the recursion, which is nearly all of the work, is shared.
"""

import cmath
from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import cache, partial
from itertools import product
from typing import Any, TypeVar

import numpy as np
from greenlet import getcurrent, greenlet

from models.families.holt_winters import Histories
from models.fitting.dual import Dual
from models.fitting.newton import gradient, settle
from models.interface import Floats

HOPELESS = 1e3  # the loss of parameters with which the recursion overflows
TINY = 1e-20  # the imaginary step of `gradient`
GRID = (0.1, 0.5, 0.9)
FEWEST_TOGETHER = 20  # below this, plain numbers are quicker than arrays
MOST_TOGETHER = 1000

Point = tuple[float, ...]
T = TypeVar("T")
Ask = Callable[[Any], Any]


def least_squares(histories: Histories) -> list[Floats | None]:
    """Each history's free parameters, or None where the search did not converge."""
    rows = list(range(len(histories.ys)))
    if not histories.free:
        return [np.empty(0)] * len(rows)
    optima: list[Floats | None] = []
    for first in rows[::MOST_TOGETHER]:
        batch = rows[first : first + MOST_TOGETHER]
        guesses = zip(batch, _best_of_grid(histories, batch), strict=True)
        jobs = [partial(_search, row, guess) for row, guess in guesses]
        optima += _in_lockstep(jobs, partial(_answers, histories))
    return optima


def _log_error(squares: complex) -> complex:
    return cmath.log(squares + 1e-18) / 2 if cmath.isfinite(squares) else HOPELESS


def _best_of_grid(histories: Histories, rows: list[int]) -> Floats:
    grid = np.array(list(product(GRID, repeat=len(histories.free))))
    squares = histories.squares(np.repeat(rows, len(grid)).tolist(), np.tile(grid.T, len(rows)))
    losses = np.array([_log_error(each).real for each in squares.real.tolist()])
    return np.asarray(grid[losses.reshape(len(rows), -1).argmin(axis=1)])


def _answers(histories: Histories, asked: list[tuple[int, Point]]) -> list[list[complex]]:
    """For each row and point, the squares after a tiny imaginary step in each parameter."""
    rows, points = zip(*asked, strict=True)
    steps = TINY * np.eye(len(histories.free))
    if len(asked) < FEWEST_TOGETHER:
        return [
            [histories.squares_of(row, values) for values in (point + 1j * steps).tolist()]
            for row, point in asked
        ]
    values = [
        Dual(np.array(value), np.repeat(step[:, None], len(rows), axis=1))
        for value, step in zip(zip(*points, strict=True), steps, strict=True)
    ]
    squares = histories.squares(list(rows), values)
    return list((squares.real + 1j * squares.imag).T.tolist())


def _search(row: int, guess: Floats, ask: Ask) -> Floats | None:
    from scipy.optimize import minimize

    @cache
    def log_errors(point: Point) -> list[complex]:
        return [_log_error(squares) for squares in ask((row, point))]

    def log_error(values: Any) -> complex:
        return log_errors(tuple(values.real.tolist()))[int(values.imag.argmax())]

    def loss(values: Floats) -> float:
        return log_error(values).real

    bounds = [(0, 1)] * len(guess)
    best = minimize(loss, guess, jac=partial(gradient, log_error), method="L-BFGS-B", bounds=bounds)
    if not best.success:  # its line search can stall next to a minimum
        best = minimize(loss, best.x, method="Nelder-Mead", bounds=bounds)
    return settle(log_error, best.x, 0, 1) if best.success else None


def _in_lockstep(
    jobs: Sequence[Callable[[Ask], T]], answer: Callable[[list[Any]], Sequence[Any]]
) -> list[T]:
    """Each job's result. A job that asks waits until all the others have asked or ended."""
    ask = getcurrent().switch
    runners = [greenlet(job) for job in jobs]
    for runner in runners:
        runner.gr_context = copy_context()
    questions = [runner.switch(ask) for runner in runners]
    while waiting := [i for i, runner in enumerate(runners) if not runner.dead]:
        for i, reply in zip(waiting, answer([questions[i] for i in waiting]), strict=True):
            questions[i] = runners[i].switch(reply)
    return questions
