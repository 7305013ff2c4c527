"""What every request has at hand: the person, the project, its words, and the way to change it."""

import hashlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Annotated, Any, TypeVar
from urllib.parse import urlencode

import pandas as pd
from fastapi import Depends, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic import BaseModel

from fiskal.project import Project
from fiskal.workbench.access import Denied, Person
from fiskal.workbench.desk import Desk
from fiskal.workbench.journal_lines import CHANGES_A_FORECAST, Line, journal_lines
from fiskal.workbench.usual_errors import in_own_words
from fiskal.workbench.wording import LANGUAGES, ScreenWords
from tasks.errors import FiskalError
from tasks.ingest.parse.grid import letters
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.words.notices import label_of
from warehouse.user import acting_as

T = TypeVar("T")
Answer = dict[str, Any]  # to a change: `go` is the next page, and `said` is shown there


class Form(BaseModel):
    seen: str = ""  # `Visit.mark` when its page was made


class FieldError(FiskalError):
    """Bad input. Its message stands beside the field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Outdated(Exception):
    """The project has changed since the page was made on which a save rests."""

    def __init__(self, entries: list[Line]) -> None:
        super().__init__()
        self.entries = entries  # of the journal


class NoProject(Exception):
    """The screen needs a project, and the folder has none yet."""


class Visit:
    def __init__(self, request: Request, desk: Desk, person: Person) -> None:
        self.request, self.desk, self.person = request, desk, person
        self.folder = desk.folder
        # Taken before anything is read, so that it is never newer than what the page shows.
        self.mark = self.desk.mark()

    @cached_property
    def project(self) -> Project:
        if not self.desk.has_project:
            raise NoProject
        return Project(self.folder.root)

    @cached_property
    def settings(self) -> Settings:
        """As written: patterns are not matched with stored series."""
        return self.desk.settings()

    @cached_property
    def words(self) -> ScreenWords:
        return words_for(self.request, self.desk)

    def label(self, series: str) -> str:
        return label_of(self.words, self.desk.last_sound_settings, series)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self.desk.remembered(key, compute)

    def journal(self) -> list[Line]:
        folder = Folder(self.project.path)
        return self.remembered("journal", lambda: journal_lines(folder, self.words, self.label))

    def explained(self, error: object) -> str:
        return in_own_words(self.words, self.desk.last_sound_settings, error)

    @property
    def store(self) -> str:
        """Names this person's place in the browser's storage, where projects may share a port."""
        return hashlib.sha256(f"{self.folder.root} {self.person.name}".encode()).hexdigest()[:12]

    def page(self, template: str, status: int = 200, **values: object) -> HTMLResponse:
        return HTMLResponse(self.html(template, **values), status)

    def html(self, template: str, **values: object) -> str:
        return render(
            template,
            self.words,
            visit=self,
            person=self.person,
            owner=self.words.owner(self.desk.last_sound_settings.project.name),
            label=self.label,
            here=self._here,
            **values,
        )

    def required(self, field: str, text: str, fault: str = "reason") -> str:
        if not any(map(str.isalnum, text)):
            raise FieldError(field, self.words(f"fault.{fault}"))
        return " ".join(text.split())

    def require_editor(self) -> None:
        if not self.person.may_edit:
            raise Denied(403, "edit")

    @contextmanager
    def changing(self, form: Form | None = None, adopting: bool = False) -> Iterator[None]:
        """Act in this person's name. With `form`, only if its page is not outdated."""
        if not adopting:
            self.require_editor()
        elif not self.person.may_adopt:
            raise Denied(403, "adopt")
        with self.desk.one_change:
            self.desk.record_edits_by_hand()
            if form is not None and form.seen != self.desk.mark():
                self._stop_if_outdated(form.seen)
            with acting_as(self.person.name):
                yield

    def _stop_if_outdated(self, seen: str) -> None:
        number, _, settings_hash = seen.partition("-")
        same_settings = settings_hash == self.desk.settings_hash()
        last_seen = int(number) if number.isdecimal() else 0
        acts = set(CHANGES_A_FORECAST) - ({"settings"} if same_settings else set())
        since = [line for line in self.journal() if line.entry > last_seen and line.act in acts]
        if since or not same_settings:
            self.mark = self.desk.mark()
            raise Outdated(since)

    def _here(self, **changes: object) -> str:
        """This page's address, with these parameters changed."""
        kept = [pair for pair in self.request.query_params.multi_items() if pair[0] not in changes]
        return f"{self.request.url.path}?{urlencode([*kept, *changes.items()])}"


def _visit(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


Visiting = Annotated[Visit, Depends(_visit)]


def words_for(request: Request, desk: Desk) -> ScreenWords:
    """The project's. Before there is one, those that the person chose, or else their browser's."""
    if desk.has_project:
        project = desk.last_sound_settings.project
        return ScreenWords(project.language, project.locale)
    accepted = [part.strip()[:2] for part in request.headers.get("accept-language", "").split(",")]
    wishes = [request.query_params.get("language"), *accepted, "en"]
    return ScreenWords(next(str(wish) for wish in wishes if wish in LANGUAGES))


def address(path: str, **parameters: object) -> str:
    given = {name: value for name, value in parameters.items() if value not in ("", None)}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("fiskal.workbench"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        address=address, known=pd.notna, languages=LANGUAGES, letters=letters, zip=zip
    )
    return environment


def render(template: str, words: ScreenWords, **values: object) -> str:
    page = _templates().get_template(f"{template}.html").render(words=words, **values)
    # Attributes are in double quotes, so 34'324.9 can stay as it is.
    return page.replace("&#39;", "'")
