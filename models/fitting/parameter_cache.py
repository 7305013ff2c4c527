"""Parameters that an optimiser found, kept because another processor may find others.

A release notes them. Its verification uses them in place of a refit, and compares the two.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from models.failures import Failure, FitError
from models.interface import Floats

SAME_DATA = 1e-9  # relative, between checksums: logarithms differ in their last bit
NO_WORSE = 1e-3  # in the log-likelihood
_NOT_CONVERGED, _NOT_FITTED = "did not converge", "could not be fitted ("


class CachedFit(NamedTuple):
    model: str  # with the size of its data
    checksum: float
    parameters: tuple[float, ...]
    failure: str = ""  # in the words of the manifest's format, which no language file may change


@dataclass
class Reuse:
    cached: dict[str, list[CachedFit]]  # by model
    # For each that was used, by how much a refit raises the log-likelihood.
    shortfalls: dict[CachedFit, float] = field(default_factory=dict)

    def find(self, model: str, checksum: float) -> CachedFit | None:
        near = min(
            self.cached.get(model, ()), key=lambda k: abs(k.checksum - checksum), default=None
        )
        return near if near and np.isclose(near.checksum, checksum, SAME_DATA, 0) else None


_notebooks: ContextVar[tuple[set[CachedFit], ...]] = ContextVar("notebooks", default=())
_reuse: ContextVar[Reuse | None] = ContextVar("reuse", default=None)


@contextmanager
def noting() -> Iterator[set[CachedFit]]:
    """Collects what is fitted meanwhile in this thread."""
    notebook: set[CachedFit] = set()
    token = _notebooks.set((*_notebooks.get(), notebook))
    try:
        yield notebook
    finally:
        _notebooks.reset(token)


def note(fits: Iterable[CachedFit]) -> None:
    """Also for the fits that another process hands back."""
    for fit in fits:
        for notebook in _notebooks.get():
            notebook.add(fit)


@contextmanager
def reusing(fits: Iterable[CachedFit]) -> Iterator[Reuse]:
    reuse = Reuse({})
    for fit in fits:
        reuse.cached.setdefault(fit.model, []).append(fit)
    token = _reuse.set(reuse)
    try:
        yield reuse
    finally:
        _reuse.reset(token)


def parameters(
    model: str, data: Floats, optimise: Callable[[], Floats], likelihood: Callable[[Floats], float]
) -> Floats:
    """What `optimise` finds, unless parameters for this model and data are being reused."""
    model = f"{model} on {len(data)} values"
    checksum = float(np.sum(np.exp(np.arctan(data)) * np.sqrt(2 + np.arange(len(data)))))
    try:
        fit = CachedFit(model, checksum, tuple(optimise().tolist()))
    except FitError as error:
        fit = CachedFit(model, checksum, (), _stored(error.failure))
    if (reuse := _reuse.get()) and (stored := reuse.find(model, checksum)):
        if not stored.failure:
            cached, refit = (
                likelihood(np.array(f.parameters or stored.parameters)) for f in (stored, fit)
            )
            reuse.shortfalls[stored] = refit - cached
        fit = stored
    note([fit])
    if fit.failure:
        raise FitError(_restored(fit.failure))
    return np.array(fit.parameters)


def _stored(failure: Failure) -> str:
    """An optimiser fails in one of two ways."""
    if failure.code == "converge":
        return _NOT_CONVERGED
    return f"{_NOT_FITTED}{dict(failure.values)['error']})"


def _restored(stored: str) -> Failure:
    if stored == _NOT_CONVERGED:
        return Failure("converge")
    return Failure("not_fitted", error=stored.removeprefix(_NOT_FITTED).removesuffix(")"))
