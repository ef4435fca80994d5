"""Runs Great Expectations suites on frames. Importing it takes seconds, so that waits until a suite runs."""

import html
import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.errors import LexisError
from lexisdb.importing import large_import

# Failing rows listed in the Data Docs for each expectation. By judgement: it keeps a page small.
_ROWS_SHOWN: Final = 200


@dataclass(frozen=True)
class Expectation:
    """A check as one of Great Expectations' row-by-row expectations, named by its class."""

    check_name: str
    kind: str
    arguments: Mapping[str, Any]


@cache
def great_expectations() -> Any:
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    with large_import(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    return great_expectations


class Validator:
    """Runs suites. A call takes about 0.1 s whatever its size, so validate many files or countries at once.

    If the folder `docs` is given, the suites and their results are kept for `write_docs`.
    """

    def __init__(self, docs: Path | None = None) -> None:
        self._docs = docs
        self._kept: list[tuple[Any, Any]] = []

    @cached_property
    def _context(self) -> Any:
        gx = great_expectations()
        base = gx.data_context.types.base
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        return gx.get_context(mode="ephemeral", project_config=config)

    @cached_property
    def _batches(self) -> Any:
        asset = self._context.data_sources.add_pandas("lexisdb").add_dataframe_asset("counts")
        return asset.add_batch_definition_whole_dataframe("run")

    def failures(
        self, suite: str, expectations: Sequence[Expectation], frame: pd.DataFrame, labels: Sequence[str] = ()
    ) -> list[npt.NDArray[np.intp]]:
        """For each expectation, the positions of the rows of `frame` that fail it. A missing value passes a range.

        `labels` are the columns that name a failing row in the Data Docs.
        """
        failing = [np.zeros(0, np.intp)] * len(expectations)
        if frame.empty:
            return failing
        gx = great_expectations()
        built = [
            getattr(gx.expectations, one.kind)(
                **one.arguments, meta={"check_name": one.check_name, "position": position}
            )
            for position, one in enumerate(expectations)
        ]
        batch = self._batches.get_batch({"dataframe": frame.reset_index(drop=True)})
        # Only the COMPLETE format lists every failing row.
        whole = gx.ExpectationSuite(suite, expectations=built)
        outcome = batch.validate(whole, result_format="COMPLETE")
        for result in outcome.results:
            meta = result.expectation_config.meta
            if "unexpected_count" not in result.result:
                raise RuntimeError(f"The check {meta['check_name']} could not run: {result.exception_info}")
            failing[meta["position"]] = np.array(result.result.get("unexpected_index_list") or [], np.intp)
            if self._docs:
                _abridge(result.result, frame[list(labels)].take(failing[meta["position"]][:_ROWS_SHOWN]))
        if self._docs:
            self._kept.append((whole, outcome))
        return failing

    def write_docs(self) -> Path | None:
        """Write the results as Data Docs, replacing earlier ones. Returns the index page, or None without results."""
        if self._docs is None or not self._kept:
            return None
        gx, context, folder = great_expectations(), self._context, self._docs.resolve()
        names = gx.data_context.types.resource_identifiers
        run = gx.core.RunIdentifier(run_name="lexisdb")
        for suite in {suite.name: suite for suite, _ in self._kept}.values():
            context.suites.add_or_update(suite)
        for number, (suite, outcome) in enumerate(self._kept, 1):
            outcome.meta["run_id"] = run
            key = names.ValidationResultIdentifier(names.ExpectationSuiteIdentifier(suite.name), run, f"batch-{number}")
            context.validation_results_store.set(key, outcome)
        self._kept = []
        site = {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,
            "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)},
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            context.variables.data_docs_sites = {"lexisdb": site}
            context.build_data_docs()
        except OSError as error:
            raise LexisError(
                f"{self._docs}: the Data Docs cannot be written ({error.strerror}). Choose another folder."
            ) from None
        return folder / "index.html"


class LimitValidator(Validator):
    """For suites of upper limits alone. It gives the same verdicts without Great Expectations, and keeps no results.

    Workers use it, since they need one country's verdicts at once, and cannot afford the import.
    """

    def failures(
        self, suite: str, expectations: Sequence[Expectation], frame: pd.DataFrame, labels: Sequence[str] = ()
    ) -> list[npt.NDArray[np.intp]]:
        return [np.flatnonzero(frame[one.arguments["column"]] > one.arguments["max_value"]) for one in expectations]


def _abridge(result: dict[str, Any], labels: pd.DataFrame) -> None:
    """Keep the first failing rows of a result, under their labels if they have any."""
    for name in ("unexpected_list", "unexpected_index_list", "unexpected_index_query"):
        result.pop(name, None)
    if not labels.empty:
        names = labels.astype("str").agg(" ".join, axis=1)
        result["partial_unexpected_list"] = [html.escape(name) for name in names]  # the pages do not escape values
        for name in ("partial_unexpected_counts", "partial_unexpected_index_list"):
            result.pop(name, None)
