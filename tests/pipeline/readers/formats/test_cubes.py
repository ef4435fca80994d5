import json

import numpy as np
import pytest

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.pipeline.readers.files import JSONSTAT, PCAXIS, counts, read
from tests.shared import DATA, needs_real_data

DEATHS = {"XA 2020 deaths F": 1, "XA 2021 deaths F": 2, "XA 2020 deaths M": 3, "XA 2021 deaths M": 4}


def cube(content):
    return Document("file", content, ReadOptions()).cubes[0]


def test_an_index_out_of_order_lands_on_its_labels():
    assert counts(read(json.dumps(JSONSTAT), country="XA")) == DEATHS


def test_version_1_and_collections():
    dimensions = JSONSTAT["dimension"] | {"id": JSONSTAT["id"], "size": JSONSTAT["size"]}
    bundle = {"dataset": {"label": "Deaths", "dimension": dimensions, "value": JSONSTAT["value"]}}
    assert counts(read(json.dumps(bundle), country="XA")) == DEATHS
    assert counts(read(json.dumps({"class": "collection", "link": {"item": [JSONSTAT]}}), country="XA")) == DEATHS


def test_sparse_values_and_statuses():
    sparse = JSONSTAT | {"value": {"3": 4, "0": 1}, "status": {"3": "p"}}
    assert counts(read(json.dumps(sparse), country="XA")) == {"XA 2020 deaths F": 1, "XA 2021 deaths M provisional": 4}
    assert cube(json.dumps(sparse).encode()).cells["value"].isna().tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"value": [1, 2, 3]}, "declares 4 cells and holds 3"),
        ({"value": {"4": 1}}, "outside"),
        ({"size": [2, 3]}, "declares 3 categories"),
        ({"size": [10**6, 10**6]}, "limit of 50,000,000"),
        ({"id": ["sex", "age"]}, "lacks 'age'"),
        ({"dimension": []}, "wrong form"),
    ],
)
def test_unsound_jsonstat(change, cause):
    with pytest.raises(InputError, match=cause):
        read(json.dumps(JSONSTAT | change), country="XA")


def test_pcaxis_runs_through_stub_then_heading():
    found = counts(read(PCAXIS, country="XA"))
    assert (len(found), found["XA 2021 deaths M 65+"], found["XA 2020 deaths F 0-64"]) == (8, 4, 5)


def test_every_dot_marker_is_missing_and_a_dash_is_zero():
    data = " ".join(f'"{"." * n}"' for n in range(1, 7)) + ' "-" 1.5;'
    cells = cube((PCAXIS[: PCAXIS.index("DATA=\n")] + f"DATA={data}").encode()).cells
    np.testing.assert_array_equal(cells["value"], [np.nan] * 6 + [0, 1.5])
    assert (cells["bad_value"] == "").all()


@pytest.mark.parametrize(("declared", "saved"), [("iso-8859-15",) * 2, ("windows-1250",) * 2, ("iso-8859-15", "utf-8")])
def test_the_declared_code_page_is_obeyed(declared, saved):
    text = PCAXIS.replace("iso-8859-15", declared).replace("Deaths", "Š€ž")
    assert cube(text.encode(saved)).title.startswith("Š€ž by sex, age")


def test_keys_leave_out_rows_of_zeros():
    keyed = PCAXIS[: PCAXIS.index("DATA=\n")] + (
        'CODES("sex")="1","2";KEYS("sex")=CODES;KEYS("age")=VALUES;\nDATA=\n"2","65 years and over",7 8;'
    )
    assert cube(keyed.encode()).cells["value"].tolist() == [0, 0, 0, 0, 0, 0, 7, 8]


@pytest.mark.parametrize(("end", "cause"), [(-2, "cut short"), (-5, "holds 6"), (200, "before its DATA")])
def test_pcaxis_cut_short(end, cause):
    with pytest.raises(InputError, match=cause):
        read(PCAXIS[:end], country="XA")


@needs_real_data
def test_pcaxis_agrees_with_pyaxis():
    from pyaxis import pyaxis

    path = DATA / "offices/ESP_marriages_by_age_prev_status_14001.px"
    theirs = pyaxis.parse(str(path), encoding="iso-8859-15")["DATA"]
    ours = cube(path.read_bytes())
    ages = np.array(ours.dimensions[1].labels)[ours.categories(1)]
    assert ages.tolist() == theirs.iloc[:, 1].tolist()
    values = [float(text) if str(text).isdigit() else np.nan for text in theirs["DATA"]]
    np.testing.assert_array_equal(ours.cells["value"], values)


@pytest.mark.parametrize("encoding", ["cp850", "cp1252"])
def test_pcaxis_without_a_charset(encoding):
    text = 'TITLE="Döda";\nSTUB="kön";\nHEADING="år";\nVALUES("kön")="män";\nVALUES("år")="2020";\nDATA=7;'
    assert counts(read(text.encode(encoding), country="SE")) == {"SE 2020 deaths M": 7}
