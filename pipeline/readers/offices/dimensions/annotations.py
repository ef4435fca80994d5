"""Add to a dimension's labels what its heading, its units and its other labels say of them."""

from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.titles import age_type_in
from lexisdb.pipeline.readers.words.phrase import Phrase


def annotate(dimension: Interpretation, table: Crosstab) -> None:
    lexicon, axis = table.words, dimension.axis
    heading = lexicon.scan(axis.heading)
    _leave_out_births_with_stillbirths(dimension, table)
    _prefer_plain_labels(dimension)
    for name, label in dimension.labels.items():
        if axis.multipliers.get(name, 1) != 1:
            label.columns["multiplier"] = str(axis.multipliers[name])
        elif heading.says_thousands or lexicon.scan(axis.units.get(name, "")).says_thousands:
            label.columns["scale"] = "1000"
    present = [column for column in ("age", "duration", "month") if column in dimension.columns]
    if not present:
        return
    column, labels = present[0], [dimension.labels[name] for name in dimension.kept]
    own = heading if column == "month" else Phrase((*heading, *(word for label in labels[:3] for word in label.words)))
    spouse = [sex for sex, concept in (("F", "wife"), ("M", "husband")) if heading.has(concept)]
    for label in labels:
        if column != "month" and (kind := age_type_in(own, in_heading=True)):
            label.columns.setdefault("age_type", kind)
        if column != "month" and spouse and label.columns.get(column, "total") != "total":
            label.columns["spouse"] = spouse[0]
        # Among ages, durations or months, a label without any is the source's own total.
        label.columns.setdefault(column, "total")


def _leave_out_births_with_stillbirths(dimension: Interpretation, table: Crosstab) -> None:
    every = [table.words.scan(text) for text in dimension.texts.values()]
    live = [name for name, label in dimension.labels.items() if label.words.has("live")]
    if live and any(words.has("stillbirths") for words in every):
        alike = [{**dimension.labels[name].columns, "measure": "births"} for name in live]
        general = [
            name
            for name in dimension.kept
            if name not in live and {"measure": "births"} | dimension.labels[name].columns in alike
        ]
        dimension.leave_out(general, "births with stillbirths")


def _prefer_plain_labels(dimension: Interpretation) -> None:
    """Of labels with the same columns, prefer live births, then `Total births`, and `2010` to `Census 2010`."""
    alike: dict[frozenset[tuple[str, str]], dict[str, tuple[bool, bool, bool]]] = {}
    for name in dimension.kept if dimension.role not in ("sum", "note", "ignore") else ():
        label = dimension.labels[name]
        if label.columns.keys() & {"measure", "year"}:
            rank = label.words.has("live"), label.words.has("total"), not label.words.has("heading")
            alike.setdefault(frozenset(label.columns.items()), {})[name] = rank
    others = [name for ranks in alike.values() for name, rank in ranks.items() if rank < max(ranks.values())]
    dimension.leave_out(others, "other counts of what is read")
