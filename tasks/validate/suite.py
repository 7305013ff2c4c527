"""Runs suites of Great Expectations on tables, through a checkpoint.

The library judges the rows. It takes seconds to load, so it is imported on first use.
"""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd

from tasks.privacy import silence_telemetry

_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
_ONE_AT_A_TIME = threading.RLock()  # the library has one current context for the whole process


@dataclass(frozen=True)
class Expectation:
    """One expectation, with the name of fiskal's check that it stands for."""

    check: str
    type: str  # as in a suite's JSON, such as expect_column_values_to_be_between
    arguments: dict[str, Any] = field(default_factory=dict)
    severity: str = "critical"  # the library's: critical, warning or info
    description: str | None = None

    @classmethod
    def rows(cls, check: str, fewest: int, most: int | None = None) -> "Expectation":
        """Row-wise expectations pass on an empty table, so a checkpoint starts with this."""
        limits = {"min_value": fewest, "max_value": most}
        return cls(check, "expect_table_row_count_to_be_between", limits)

    @classmethod
    def present(cls, check: str, column: str) -> "Expectation":
        return cls(check, "expect_column_values_to_not_be_null", {"column": column})

    @classmethod
    def among(cls, check: str, column: str, values: Sequence[str]) -> "Expectation":
        arguments = {"column": column, "value_set": [*values]}
        return cls(check, "expect_column_values_to_be_in_set", arguments)

    @classmethod
    def unique(cls, check: str, columns: Sequence[str]) -> "Expectation":
        return cls(check, "expect_compound_columns_to_be_unique", {"column_list": [*columns]})

    @classmethod
    def at_most(
        cls, check: str, limit: float, strict: bool = False, severity: str = "critical"
    ) -> "Expectation":
        """On each row of the column that is named after the check. An empty cell passes."""
        arguments = {"column": check, "max_value": limit, "strict_max": strict}
        return cls(check, "expect_column_values_to_be_between", arguments, severity)


@dataclass(frozen=True)
class Suite:
    name: str
    expectations: Sequence[Expectation]
    meta: dict[str, Any] = field(default_factory=dict)  # is kept with the result


@dataclass(frozen=True)
class Result:
    suite: str
    expectation: Expectation
    success: bool
    rows: list[int]  # the index of those that failed
    observed: object = None  # for an expectation on the whole table or column
    error: str = ""  # it could not be evaluated, which is no verdict on the data

    def record(self) -> dict[str, Any]:
        expectation = self.expectation
        return {
            "check": expectation.check,
            "expectation": expectation.type.title().replace("_", ""),
            **expectation.arguments,
            "success": self.success,
            "unexpected": len(self.rows),
        }


@dataclass(frozen=True)
class Verdict:
    """What a checkpoint found."""

    results: list[Result]
    suites: list[dict[str, Any]]  # each suite's validation result, in the library's own JSON

    @property
    def failed(self) -> list[Result]:
        return [result for result in self.results if not result.success]

    def records(self) -> list[dict[str, Any]]:
        return [result.record() for result in self.results]


@cache
def load_library() -> Any:
    """A caller that has to wait anyway can do this early."""
    silence_telemetry()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations

    return great_expectations


@contextmanager
def data_context() -> Iterator[Any]:
    """A context in memory, which reads no configuration of the user's and reports to nobody."""
    library = load_library()
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    with _ONE_AT_A_TIME:
        yield library.get_context(project_config=config, mode="ephemeral")


def build(expectation: Expectation, number: int = 0) -> Any:
    """The library's object. Raises its error if the type or an argument is unknown."""
    load_library()
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.expectations.metadata_types import FailureSeverity

    return ExpectationConfiguration(
        type=expectation.type,
        kwargs=dict(expectation.arguments),
        meta={"check": expectation.check, "number": number},
        severity=FailureSeverity(expectation.severity),
        description=expectation.description,
    ).to_domain_obj()


def run_checkpoint(name: str, table: pd.DataFrame, suites: Sequence[Suite]) -> Verdict:
    """Validate the table, whose index numbers its rows, against each suite."""
    library = load_library()
    with data_context() as context:
        asset = context.data_sources.add_pandas("fiskal").add_dataframe_asset(name)
        batch = asset.add_batch_definition_whole_dataframe("whole")
        definitions = []
        for suite in suites:
            built = [build(expectation, i) for i, expectation in enumerate(suite.expectations)]
            added = context.suites.add(library.ExpectationSuite(suite.name, built, meta=suite.meta))
            definition = library.ValidationDefinition(name=suite.name, data=batch, suite=added)
            definitions.append(context.validation_definitions.add(definition))
        checkpoint = library.Checkpoint(
            name=name, validation_definitions=definitions, result_format=_RESULT_FORMAT
        )
        outcome = context.checkpoints.add(checkpoint).run(batch_parameters={"dataframe": table})
    by_name = {result.suite_name: result.to_json_dict() for result in outcome.run_results.values()}
    for suite in suites:
        by_name[suite.name]["meta"] |= suite.meta
    results = [result for suite in suites for result in _results(suite, by_name[suite.name])]
    return Verdict(results, [by_name[suite.name] for suite in suites])


def _results(suite: Suite, outcome: dict[str, Any]) -> Iterator[Result]:
    """In the suite's order, which the library does not keep."""
    by_number = {row["expectation_config"]["meta"]["number"]: row for row in outcome["results"]}
    for number, row in sorted(by_number.items()):
        result = row["result"]
        yield Result(
            suite.name,
            suite.expectations[number],
            bool(row["success"]),
            [int(index) for index in result.get("unexpected_index_list") or []],
            result.get("observed_value"),
            _error(row["exception_info"]),
        )


def _error(info: dict[str, Any]) -> str:
    """The library gives one exception, or one for each metric that it could not compute."""
    exceptions = [info] if "raised_exception" in info else info.values()
    return next((str(e["exception_message"]) for e in exceptions if e["raised_exception"]), "")


def require_evaluated(results: Sequence[Result]) -> None:
    """For fiskal's own suites, where an error is a fault of the program."""
    for result in results:
        if result.error:
            raise RuntimeError(f"The check {result.expectation.check} broke: {result.error}")
