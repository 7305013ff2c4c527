"""What makes a step a Prefect task. Prefect sees names, states, links and logs, but no figures."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, ParamSpec, TypeVar

import httpx
from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.settings import PREFECT_API_URL

from tasks.engine.replay import Mapper, one_after_another
from tasks.errors import FiskalError, in_plain_words
from tasks.operate.login import CLIENT_LOGIN, shown
from tasks.operate.logs import say
from tasks.operate.messages import without_figures
from tasks.project.settings import Settings
from tasks.publish.runs import Run

P = ParamSpec("P")
T = TypeVar("T")


class Job:
    """What all tasks of a flow run share. No dataclass, which Prefect would walk through."""

    def __init__(
        self,
        run: Run,
        settings: Settings,
        mapper: Mapper = one_after_another,
        dry_run: bool = False,
    ) -> None:
        self.run, self.folder, self.settings = run, run.folder, settings
        self.mapper = mapper  # where the models are fitted
        self.dry_run = dry_run  # then `folder` is a copy of the project
        self.error: Exception | None = None  # in full; Prefect gets it without figures

    def tell(self, text: str) -> None:
        """In Prefect's log and on the terminal. The text must hold no figures."""
        text = f"Dry run: {text}" if self.dry_run else text
        get_run_logger().info(text)
        say(text)


class Result(Generic[T]):
    """What one task passes to the next. Prefect links a plain object, and does not look inside."""

    def __init__(self, value: T) -> None:
        self.value = value


def step(name: str) -> Callable[[Callable[P, T]], Task[P, T]]:
    """As `prefect.task`, for a task that stores nothing in Prefect and redacts its errors."""

    def as_task(function: Callable[P, T]) -> Task[P, T]:
        plain = task(cache_policy=NO_CACHE, persist_result=False)(redacted()(function))
        return named(plain, name)

    return as_task


def named(template: Task[P, T], name: str, **options: Any) -> Task[P, T]:
    # As a text, the run's name would be a template, and a file's name may hold braces.
    return template.with_options(name=name, task_run_name=lambda: name, **options)


class Failure(Exception):
    """What Prefect gets in place of an error, whose text may hold figures."""

    def __init__(self, original: Exception) -> None:
        super().__init__(without_figures(original))
        self.original = original


@contextmanager
def redacted() -> Iterator[None]:
    """Inside a task."""
    try:
        with in_plain_words():
            yield
    except Exception as error:
        raise Failure(server_error(error) or error) from None


@contextmanager
def unredacted() -> Iterator[None]:
    """Around calls of tasks."""
    try:
        yield
    except Failure as failure:
        raise failure.original from failure.original.__cause__
    except Exception as error:
        if fault := server_error(error):
            raise fault from None
        raise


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


def _in_plain_words(record: logging.LogRecord) -> bool:
    """Prefect's log of a task, without a traceback for an error that explains itself."""
    if record.exc_info and isinstance(record.exc_info[1], Failure):
        record.msg, record.args, record.exc_info = str(record.exc_info[1]), (), None
    # Its warning at every fetch does not apply: our sockets have time-outs of their own.
    return "Timeouts in worker threads" not in str(record.msg)


logging.getLogger("prefect.task_runs").addFilter(_in_plain_words)
