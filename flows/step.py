"""Runs a plain step as a Prefect task. Prefect sees its name, its times and its state, no more."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

import httpx
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.settings import PREFECT_API_URL

from tasks.errors import FiskalError, in_plain_words
from tasks.operate.login import CLIENT_LOGIN, shown
from tasks.operate.messages import without_figures

P = ParamSpec("P")
T = TypeVar("T")


class Failure(Exception):
    """What Prefect gets in place of an error, whose text may hold figures."""

    def __init__(self, text: str, original: Exception | None = None) -> None:
        super().__init__(text)
        self.original = original


@contextmanager
def redacted() -> Iterator[None]:
    """Inside a task or a flow."""
    try:
        with in_plain_words():
            yield
    except Exception as error:
        error = server_error(error) or error
        raise Failure(without_figures(error), error) from None


@contextmanager
def unredacted() -> Iterator[None]:
    """Around a task or a flow."""
    try:
        yield
    except Failure as failure:
        if failure.original is None:
            raise
        raise failure.original from failure.original.__cause__


def server_error(error: BaseException) -> FiskalError | None:
    """In plain words, if the server is at fault. Prefect wraps some such errors in others."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, httpx.HTTPError | FiskalError):
        cause = cause.__cause__
    if not isinstance(cause, httpx.HTTPError):
        return None
    server = f"The Prefect server at {shown(PREFECT_API_URL.value())}"
    if not isinstance(cause, httpx.HTTPStatusError):
        return FiskalError(f"{server} has stopped answering. Check that it runs.")
    status = cause.response.status_code
    remedy = f"Check {CLIENT_LOGIN}." if status in (401, 403) else "See its log."
    return FiskalError(f"{server} answered with status {status}. {remedy}")


def step(function: Callable[P, T]) -> Callable[P, T]:
    def as_task(*args: P.args, **kwargs: P.kwargs) -> T:
        results: list[T] = []

        # Prefect would walk through arguments and results, so they go around it.
        @task(name=function.__name__, cache_policy=NO_CACHE, persist_result=False)
        def call() -> None:
            with redacted():
                results.append(function(*args, **kwargs))

        with unredacted():
            call()
        return results[0]

    return as_task


def _without_traceback(record: logging.LogRecord) -> bool:
    if record.exc_info and isinstance(record.exc_info[1], Failure):
        record.msg, record.args, record.exc_info = str(record.exc_info[1]), (), None
    return True


for _name in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_without_traceback)
