"""Runs Great Expectations suites on frames. Importing it takes seconds, so that waits until a suite runs."""

import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd


@dataclass(frozen=True)
class Expectation:
    """A check as one of Great Expectations' row-by-row expectations, named by its class."""

    check_name: str
    kind: str
    arguments: Mapping[str, Any]


@cache
def great_expectations() -> Any:
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    return great_expectations


class Validator:
    """A call costs a tenth of a second whatever its size, so give it many files or countries at once."""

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
        self, suite: str, expectations: Sequence[Expectation], frame: pd.DataFrame
    ) -> list[npt.NDArray[np.intp]]:
        """For each expectation, the positions of the rows of `frame` that fail it. A missing value passes a range."""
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
        outcome = batch.validate(gx.ExpectationSuite(suite, expectations=built), result_format="COMPLETE")
        for result in outcome.results:
            meta = result.expectation_config.meta
            if "unexpected_count" not in result.result:
                raise RuntimeError(f"The check {meta['check_name']} could not run: {result.exception_info}")
            failing[meta["position"]] = np.array(result.result.get("unexpected_index_list") or [], np.intp)
        return failing
