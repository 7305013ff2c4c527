"""Reads, validates and stores one file: all of it, or nothing."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from tasks.errors import DataError, UsageError, listed
from tasks.files import sha256_of
from tasks.ingest.archive import archive, restore
from tasks.ingest.options import (
    FIRST_OPTIONS,
    ingest_call,
    options_for,
    table_to_fill_in,
    with_call,
)
from tasks.ingest.parse.refusal import Unanswered
from tasks.ingest.parse.table.pure_numbers import may_be_pure
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context, Figure, Given, Reading
from tasks.ingest.renames import near_names
from tasks.ingest.repeats import already_stored, answered_by, unchanged
from tasks.ingest.result import Ingested, describe, refuse, what_was_read
from tasks.ingest.stored_doubts import deletion_questions, sign_and_rename_questions
from tasks.ingest.withdraw import find_vintage
from tasks.journal import changing, record_refusal
from tasks.project.folder import Folder
from tasks.project.resolve import accounts, is_pattern, leaves, resolve
from tasks.project.settings import Settings
from tasks.units import split_amount
from tasks.validate.finding import Finding
from tasks.validate.office_suites import load_suites
from tasks.validate.questions import Question
from tasks.validate.review import rates
from tasks.validate.rules import NEW
from tasks.validate.vintage import Validation, validate_figures
from tasks.words.language import Words
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import ENTRY_FILE, KEY


@dataclass(frozen=True)
class Request:
    given: Given = field(default_factory=Given)
    accept: str = ""  # the reason for overriding a plausibility refusal
    corrects: Sequence[str] = ()
    dry_run: bool = False
    call: str = ""  # the command that a refusal suggests, if not `ingest` in this project


@dataclass(frozen=True)
class ReadFile:
    """A file's new figures, and what they will be checked against."""

    folder: Folder
    settings: Settings  # with a table for each of the file's series
    path: Path
    sha256: str
    request: Request
    corrects: list[str]  # the ids of the vintages that it corrects
    context: Context
    reading: Reading
    new: pd.DataFrame
    stored: pd.DataFrame  # the stored versions of the same and of related series
    giving_way: list[str]  # the vintages of an earlier reading, whose question this one answers


@dataclass(frozen=True)
class ValidFile:
    """A file that has passed validation."""

    file: ReadFile
    validation: Validation


def ingest_file(folder: Folder, settings: Settings, path: Path, request: Request) -> Ingested:
    """The flow runs the same three steps as Prefect tasks, under the same lock.

    A file with nothing new is `Ingested` as soon as it is read, and the other steps pass that on.
    """
    with folder.lock("ingest"):
        return store(validate(read(folder, settings, path, request)))


def read(folder: Folder, settings: Settings, path: Path, request: Request) -> ReadFile | Ingested:
    """Recognises the file, and takes from it the figures that it has not given before."""
    if not path.is_file():
        raise UsageError(f"{path} is not a file. Check the name, or name the files in a folder.")
    sha256 = sha256_of(path)
    with reading(folder.warehouse) as connection:
        names, catalogue = vintages.series_names(connection), vintages.catalogue(connection)
        earlier = vintages.from_file(connection, sha256)
    restored = [] if request.dry_run else restore(folder, catalogue, path, sha256)
    corrects = [find_vintage(catalogue, vintage) for vintage in request.corrects]
    last_time = Given.model_validate_json(earlier["given"].iloc[-1]) if len(earlier) else None
    given, notes = options_for(path.name, settings, request.given, last_time)
    if corrects and not given.source:  # a correction keeps the rank of what it corrects
        source = catalogue.loc[catalogue["vintage"] == corrects[0], "source"].item()
        given = given.model_copy(update={"source": source})
    giving_way, answered = [], None if corrects else answered_by(given, catalogue, sha256)
    if answered:
        giving_way = answered.vintages
        earlier = earlier[~earlier["vintage"].isin(giving_way)]
        names = _names_without(folder, giving_way)
        notes.append(f"This answers an open question, so {listed(giving_way)} gives way to it.")
    context = context_for(path, settings, given, names)
    context = context.model_copy(update={"amounts": _stored_as_money(folder, names)})
    if answered:  # the figures keep their source and their day
        context = context.model_copy(update=answered.context_keys)
    try:
        content = read_file(path, context)
    except DataError as error:
        if not request.dry_run:
            call = ingest_call(path, folder.root)
            record_refusal(folder, path, with_call(str(error), call, request.given))
        raise _with_remedies(error, folder, settings, path, request, context.given) from None
    content.notes[:0] = restored + notes
    content.questions += deletion_questions(folder, settings, content.deleted)
    if content.nothing_to_store:
        words = Words.of(settings.project)
        return Ingested(
            path.name, "nothing", notes=content.notes, words=words, questions=content.questions
        )

    new = as_frame(content)
    if content.tables:
        content.notes += near_names(set(new["series"]), context.names)
    settings = resolve(settings, {*names, *new["series"]})
    with reading(folder.warehouse) as connection:
        stored = vintages.versions(connection, series=_related(new, settings))
    stored = stored[~stored["vintage"].isin(giving_way)]
    if len(earlier):
        seen, notes = already_stored(new, earlier, content, context, corrects)
        if len(new) and seen.all():
            if restored:
                return Ingested(path.name, "restored", notes=restored)
            return unchanged(path.name, earlier, notes)
        new = new[~seen].reset_index(drop=True)
        content.notes += notes
    return ReadFile(
        folder, settings, path, sha256, request, corrects, context, content, new, stored, giving_way
    )


def _names_without(folder: Folder, giving_way: list[str]) -> dict[str, bool]:
    """The stored series, but for those that only these vintages have."""
    with reading(folder.warehouse) as connection:
        names = vintages.series_names(connection)
        theirs = set(vintages.pinned(connection, giving_way)["series"])
        stored = vintages.versions(connection, series=theirs)
    gone = theirs - set(stored.loc[~stored["vintage"].isin(giving_way), "series"])
    return {name: has_actuals for name, has_actuals in names.items() if name not in gone}


def _with_remedies(
    error: DataError, folder: Folder, settings: Settings, path: Path, request: Request, given: Given
) -> Unanswered:
    """The refusal with its calls filled in, and a table for the project file that answers it."""
    questions = error.questions if isinstance(error, Unanswered) else []
    text = with_call(str(error), request.call or ingest_call(path, folder.root), request.given)
    if not request.call and (table := table_to_fill_in(path.name, settings, given, questions)):
        text = f"{text}\n{table}"
    space = "\n" if questions and "\n" in text else " "
    return Unanswered(f"{text}{space}Nothing was stored.", questions)


def validate(file: ReadFile | Ingested) -> ValidFile | Ingested:
    """Raises a DataError if the file is refused."""
    if isinstance(file, Ingested):
        return file
    suites = load_suites(file.folder.root)
    validation = validate_figures(file.new, file.stored, file.settings, file.corrects, suites)
    validation.findings.extend(Finding(c.check, "warning", *c[1:]) for c in file.reading.cautions)
    folder, settings, content = file.folder, file.settings, file.reading
    try:
        refuse(file.path.name, content, validation, file.request.accept)
    except DataError as error:
        _record_refusal(file, validation, str(error))
        given = file.context.given
        raise _with_remedies(error, folder, settings, file.path, file.request, given) from None
    if file.path.name != ENTRY_FILE:
        content.questions += sign_and_rename_questions(
            folder, settings, content, file.context, validation.together, file.giving_way
        )
    return ValidFile(file, validation)


def _record_refusal(file: ReadFile, validation: Validation, reason: str) -> None:
    refused: Path | str = file.path
    if file.path.name == ENTRY_FILE:  # several entries are tried in a dry run before any is stored
        refused = listed(" ".join(key) for key in file.new[["series", "period", "kind"]].to_numpy())
    elif file.request.dry_run:
        return
    record_refusal(file.folder, refused, reason, validation.record(), validation.verdict.suites)


def store(valid: ValidFile | Ingested) -> Ingested:
    """Archives the file and stores its vintages. A dry run only says what it would store."""
    if isinstance(valid, Ingested):
        return valid
    file, validation = valid.file, valid.validation
    folder, path, content = file.folder, file.path, file.reading
    new = file.new.drop_duplicates(["vintage", *KEY])
    met = set(new["series"])
    context = _trimmed(file.context, {figure.series for figure in content.figures})
    ingest_id = _short_hash(file.sha256, _as_hashed(context.given), *file.corrects, *sorted(met))
    new, ids = _with_ids(new, ingest_id)
    result = describe(path.name, content, validation, ids, file.settings)
    if file.request.dry_run:
        result.notes[:0] = what_was_read(content, file.settings)
        return result

    accepted = file.request.accept if validation.of("implausible") else ""
    archived = archive(folder, path, file.sha256)
    record = _record(validation, content.questions, path.name, met)
    with changing(folder) as connection:
        for vintage in file.giving_way:
            vintages.withdraw(connection, vintage, "Read again, with the answer to its question")
        vintages.store(
            connection,
            new,
            _short_hash(*ids.values(), length=16),
            file_name=path.name,
            sha256=file.sha256,
            archive_path=archived.relative_to(folder.root).as_posix(),
            reader=content.reader,
            context=context.model_dump_json(),
            notes=json.dumps(content.notes),
            outcome="accepted" if accepted else "warnings" if record["findings"] else "passed",
            validation=json.dumps(record),
            suites=validation.verdict.suites,
            accepted=accepted,
            corrects=",".join(file.corrects),
        )
    result.outcome = "stored"
    return result


def _record(
    validation: Validation, questions: list[Question], file: str, series: set[str]
) -> dict[str, Any]:
    """An open question is kept as data for later runs, and as a warning like any other."""
    record = validation.record()
    if questions:
        record["questions"] = [question.record() for question in questions]
        record["findings"] += [asdict(q.warning(file, min(q.series or series))) for q in questions]
    return record


def as_frame(content: Reading) -> pd.DataFrame:
    """The figures, with a stand-in id for each vintage."""
    types = dict.fromkeys(Figure._fields, "str") | {
        "published": "datetime64[us]",
        "lasting": "bool",
    }
    frame = pd.DataFrame(content.figures, columns=list(Figure._fields))
    frame = frame.astype(types | {"value": "float", "resolution": "float"})
    number = frame.groupby(["published", "source"]).ngroup()
    return frame.assign(vintage=NEW + number.astype("str"))


def context_for(path: Path, settings: Settings, given: Given, stored: dict[str, bool]) -> Context:
    tables = {name: table for name, table in settings.series.items() if not is_pattern(name)}
    labels = [(table.label, name) for name, table in tables.items() if table.label]
    shared = pd.Index([label.casefold() for label, _ in labels]).duplicated(keep=False)
    spellings = [pair for pair, twice in zip(labels, shared, strict=True) if not twice]
    outside = (name for table in settings.series.values() for name in table.outside_series)
    spellings += [(name, name) for name in (*stored, *outside, *tables)]
    return Context(
        file_name=path.name,
        today=date.today(),
        given=given,
        project_unit=settings.project.unit,
        names={text.casefold(): name for text, name in spellings},
        maps=settings.map,
        fiscal_year_start=settings.project.fiscal_year_start,
        rates=tuple(sorted(rates(settings))),
        accounts=accounts(settings),
        reader_version=READER_VERSION,
        stored=frozenset(stored),
    )


def _stored_as_money(folder: Folder, names: Iterable[str]) -> tuple[str, ...]:
    """Of the series that are named like a rate or a share."""
    if not (asked := [name for name in names if may_be_pure(name)]):
        return ()
    with reading(folder.warehouse) as connection:
        stored = vintages.versions(connection, series=asked)
    return tuple(sorted(set(stored["series"][stored["unit"].map(split_amount).notna()])))


def _trimmed(context: Context, met: set[str]) -> Context:
    """Only the names that were met matter for reading the file again."""
    parts = {part for name in met for part in name.split(", ")}  # of names that were lengthened
    names = {key: name for key, name in context.names.items() if name in met or name in parts}
    return context.model_copy(update={"names": names})


def _related(new: pd.DataFrame, settings: Settings) -> set[str]:
    """The file's series, and the sums and fellow parts that they are checked against."""
    in_file = set(new["series"].unique())
    related = set(in_file)
    for name, table in settings.series.items():
        if table.sum and table.parts.keys() <= settings.series.keys():
            family = {name, *table.parts, *leaves(settings, name)}
            related |= family if family & in_file else set()
    return related


def _as_hashed(given: Given) -> str:
    """A file's vintages keep their ids when options are added to fiskal."""
    return given.model_dump_json(include={*FIRST_OPTIONS, *given.stated()})


def _short_hash(*texts: str, length: int = 8) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:length]


def _with_ids(new: pd.DataFrame, origin: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """A vintage's id comes from its content, so it is the same in whatever order files arrive."""
    digests = vintages.digests(new)
    days = new.groupby("vintage")["published"].first()
    ids = {v: f"{days[v]:%Y-%m-%d}-{_short_hash(origin, digest)}" for v, digest in digests.items()}
    return new.assign(digest=new["vintage"].map(digests), vintage=new["vintage"].map(ids)), ids
