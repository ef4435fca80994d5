"""The views of figures, each declared once. Their tables, views, `_history` views and comments are built from this."""

from dataclasses import dataclass, replace
from typing import Final, Literal

Kind = Literal["integer", "real", "text", "boolean"]


@dataclass(frozen=True)
class Field:
    """An `added` field came after its view was released. It is NULL in earlier releases, and stands last."""

    name: str
    kind: Kind
    comment: str
    nullable: bool = False
    added: bool = False


def _added(field: Field) -> Field:
    return replace(field, nullable=True, added=True)


@dataclass(frozen=True)
class FigureView:
    """Rows are stored in blocks: one for each country and each value of `period`.

    `key` names the fields that identify a row within its block. Where those may be NULL, rows are numbered instead.
    """

    name: str
    comment: str
    period: Literal["year", "cohort"] | None
    fields: tuple[Field, ...]
    key: tuple[str, ...] = ()
    by_country: bool = True


_SEX = Field("sex", "text", "F, M or T (both): the sex of the people at risk")
_AGE = Field("age", "integer", "Age in completed years; 100 is 100 and over")
_QUALITY = Field("quality", "text", "The lowest among the inputs: observed, estimated, imputed or nowcast")
_MEASURE = Field("measure", "text", "What is counted")
_INDICATOR = Field("indicator", "text", "A name from indicator_catalog")
_VALUE = Field("value", "real", "In the unit that indicator_catalog gives")
_CAVEATS = Field("caveats", "text", "Doubts on the figure, as names separated by commas; NULL if there is none", True)
_ORDER = Field("birth_order", "text", "1, 2, ... up to an open order such as 5+; NULL for all orders", True)
_ORDER_TYPE = Field("order_type", "text", "biological or marital; NULL for all orders", True)
_AGE_OR_DURATION = Field("age", "integer", "Age, or years of marriage for a measure by duration")
_QX = Field("qx", "real", "Probability of dying before the next birthday")
_LX = Field("lx", "real", "Survivors at this birthday, of 100,000 births")
_EX = Field("ex", "real", "Life expectancy at this birthday, in years")

FIGURE_VIEWS: Final = {
    view.name: view
    for view in (
        FigureView(
            "indicators",
            "Summary indicators by calendar year",
            "year",
            (
                _INDICATOR,
                _SEX,
                _VALUE,
                Field("std_error", "real", "From Poisson noise, or a nowcast's back-test", True),
                _QUALITY,
                Field("provisional", "boolean", "Whether an input is provisional"),
                _added(Field("total_error", "real", "The standard error from chance and the corrections together")),
                _added(_CAVEATS),
            ),
            key=("indicator", "sex"),
        ),
        FigureView(
            "cohort_indicators",
            "Summary indicators by year of birth or of marriage",
            "cohort",
            (
                _INDICATOR,
                _SEX,
                _VALUE,
                Field("share_estimated", "real", "The part that is not yet observed"),
                _added(_CAVEATS),
            ),
            key=("indicator", "sex"),
        ),
        FigureView(
            "monthly_indicators",
            "Indicators by month at an annual level, adjusted for calendar and season",
            "year",
            (
                Field("month", "integer", "1 to 12"),
                _INDICATOR,
                _SEX,
                _VALUE,
                Field("value_smoothed", "real", "The trend of value"),
                _added(_QUALITY),
                _added(_CAVEATS),
            ),
            key=("indicator", "sex", "month"),
        ),
        FigureView(
            "life_tables",
            "Period life tables",
            "year",
            (
                _SEX,
                _AGE,
                Field("mx", "real", "Death rate: dx / person_years"),
                _QX,
                _LX,
                Field("dx", "real", "Deaths before the next birthday"),
                Field("person_years", "real", "Years lived at this age"),
                _EX,
                Field("qx_crude", "real", "qx from deaths over the mean population", True),
                Field("qx_smoothed", "real", "qx smoothed over age"),
                _QUALITY,
            ),
            key=("sex", "age"),
        ),
        FigureView(
            "cohort_life_tables",
            "Life tables by year of birth",
            "cohort",
            (_SEX, _AGE, _QX, _LX, _EX),
            key=("sex", "age"),
        ),
        FigureView(
            "rates",
            "Rates of births, first marriages and divorces by age or duration",
            "year",
            (
                _MEASURE,
                _SEX,
                _ORDER,
                _ORDER_TYPE,
                Field("age_type", "text", "completed, or reached during the year"),
                _AGE_OR_DURATION,
                Field("duration", "integer", "The same as age for a measure by duration, else NULL", True),
                Field("events", "real", "Corrected count"),
                Field("exposure", "real", "Person-years at risk"),
                Field("rate", "real", "The rate that indicators use: refined unless the settings say crude"),
                Field("rate_crude", "real", "Events over the mean of the two bounding populations"),
                Field("rate_smoothed", "real", "rate smoothed over five ages"),
                _QUALITY,
            ),
        ),
        FigureView(
            "cohort_rates",
            "Rates between two birthdays or anniversaries, by year of birth or of marriage",
            "cohort",
            (
                _MEASURE,
                _SEX,
                _ORDER,
                _ORDER_TYPE,
                _AGE_OR_DURATION,
                Field("rate", "real", "Events for each member of the cohort"),
                _QUALITY,
            ),
        ),
        FigureView(
            "population",
            "Corrected population on 1 January",
            "year",
            (_SEX, _AGE, Field("value", "real", "People"), _QUALITY),
            key=("sex", "age"),
        ),
        FigureView(
            "events",
            "Corrected events by Lexis triangle",
            "year",
            (
                _MEASURE,
                _SEX,
                _ORDER,
                _ORDER_TYPE,
                _AGE_OR_DURATION,
                Field("cohort", "integer", "Year of birth or of marriage; NULL for an open group", True),
                Field("value", "real", "Events"),
                _QUALITY,
            ),
        ),
        FigureView(
            "corrections",
            "What was done to the submitted counts",
            "year",
            (
                _MEASURE,
                Field("sex", "text", "F, M or T, as in the submission"),
                Field("method", "text", "The correction's name in the manual"),
                Field("amount", "real", "People or events moved, added or estimated"),
            ),
        ),
        FigureView(
            "lineage",
            "The submitted tables that a year's corrected counts are based on",
            "year",
            (
                _MEASURE,
                Field("sex", "text", "F, M or T, as in the submission"),
                Field("table_id", "integer", "A row of submitted_tables"),
                Field("role", "text", "What the table was used for"),
            ),
        ),
        FigureView(
            "series_findings",
            "Findings on the published series. They close when their cause is removed; findings shows them too",
            "year",
            (
                Field("table_id", "integer", "The table concerned, if it is one", True),
                Field("measure", "text", "What is counted", True),
                Field("check_name", "text", "The check's name in the manual"),
                Field("severity", "text", "warning or notice"),
                Field("message", "text", "What was found, and the remedy"),
            ),
        ),
        FigureView(
            "territories",
            "The territories with published counts, with their kind, to avoid double counting in sums",
            None,
            (
                Field("name", "text", "Name in English"),
                Field("kind", "text", "country, part or group"),
                Field("part_of", "text", "For a part, the country that it lies in", True),
            ),
        ),
        FigureView(
            "indicator_catalog",
            "What each indicator means",
            None,
            (
                Field("indicator", "text", "Its name in the views of indicators"),
                Field("name", "text", "Its name in words"),
                Field("unit", "text", "Unit of value"),
                Field("definition", "text", "What it measures"),
                Field("method", "text", "How it is computed"),
            ),
            by_country=False,
        ),
    )
}
