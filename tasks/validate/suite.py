"""Runs a Great Expectations suite on a table. Nothing else loads that library."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd

from tasks.privacy import silence_telemetry


@dataclass(frozen=True)
class Expectation:
    check: str
    type: str  # a class of great_expectations.expectations
    arguments: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def rows(cls, check: str, fewest: int, most: int | None = None) -> "Expectation":
        """Row-wise expectations pass on an empty table, so every suite starts with this."""
        return cls(
            check, "ExpectTableRowCountToBeBetween", {"min_value": fewest, "max_value": most}
        )

    @classmethod
    def present(cls, check: str, column: str) -> "Expectation":
        return cls(check, "ExpectColumnValuesToNotBeNull", {"column": column})

    @classmethod
    def among(cls, check: str, column: str, values: Sequence[str]) -> "Expectation":
        return cls(check, "ExpectColumnValuesToBeInSet", {"column": column, "value_set": [*values]})

    @classmethod
    def at_most(cls, check: str, limit: float, strict: bool = False) -> "Expectation":
        """On the column that is named after the check. Its maximum is far cheaper than its rows."""
        arguments = {"column": check, "max_value": limit, "strict_max": strict}
        return cls(check, "ExpectColumnMaxToBeBetween", arguments)

    def beyond(self, table: pd.DataFrame) -> list[int]:
        """The rows that pass the limit of `at_most`."""
        values, limit = table[self.arguments["column"]], self.arguments["max_value"]
        return list(
            table.index[values >= limit if self.arguments["strict_max"] else values > limit]
        )


@dataclass(frozen=True)
class Result:
    expectation: Expectation
    success: bool
    rows: list[int]  # the index of those that failed

    def record(self) -> dict[str, Any]:
        own = self.expectation
        outcome = {"success": self.success, "unexpected": len(self.rows)}
        return {"check": own.check, "expectation": own.type, **own.arguments, **outcome}


@cache
def _batch_definition() -> Any:
    silence_telemetry()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations as gx
        from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("fiskal").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")


def load_library() -> None:
    """It takes seconds, so a caller that has to wait anyway can do it early."""
    _batch_definition()


def validate(name: str, table: pd.DataFrame, expectations: Sequence[Expectation]) -> list[Result]:
    batch = _batch_definition().get_batch({"dataframe": table})
    from great_expectations import ExpectationSuite
    from great_expectations import expectations as kinds

    built = [getattr(kinds, e.type)(**e.arguments, meta={"check": e.check}) for e in expectations]
    form = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    outcome = batch.validate(ExpectationSuite(name, built), result_format=form)
    found = {result.expectation_config.meta["check"]: result for result in outcome.results}
    results = []
    for expectation in expectations:
        result = found[expectation.check]
        if not result.success and not result.result:  # it raised, which is no verdict on the data
            raise RuntimeError(f"The check {expectation.check} broke: {result.exception_info}")
        rows = result.result.get("unexpected_index_list") or []
        if not result.success and "strict_max" in expectation.arguments:
            rows = expectation.beyond(table)
        results.append(Result(expectation, bool(result.success), [int(row) for row in rows]))
    return results
