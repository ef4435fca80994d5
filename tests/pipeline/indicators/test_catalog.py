import doctest

from lexisdb.pipeline.indicators.catalog import FAMILIES, INDICATORS, catalog_frame, catalog_markdown
from lexisdb.pipeline.submitted.cells import MEASURES
from lexisdb.schema.layout import FIGURE_VIEWS
from tests.shared import ROOT

METHODS = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
# Users' queries rest on these: one may be added, and none renamed.
PROMISED = """
    population median_age share_65_plus dependency_ratio natural_change net_migration growth_rate share_imputed
    crude_birth_rate crude_death_rate crude_marriage_rate crude_divorce_rate general_fertility_rate
    e0 e1 e60 e65 e80 infant_mortality standardised_death_rate
    tfr completed_fertility mean_age_birth tfr_order_1 tfr_order_5 mean_age_birth_order_1 mean_age_birth_order_5
    childlessness share_parity_1 share_parity_4 ppr_0_1 ppr_4_5 tfr_tempo_adjusted grr nrr lotka_r replacement_tfr
    generation_size_births marital_fertility first_marriage_rate mean_age_first_marriage first_marriage_probability
    mean_age_first_marriage_table median_age_first_marriage q1_age_first_marriage q3_age_first_marriage
    modal_age_first_marriage smam share_single_50 total_divorce_rate mean_duration_divorce mean_duration_marriage
    share_ended_by_divorce share_ended_by_death
"""


def test_the_catalog_has_every_promised_name_once():
    assert list(catalog_frame().columns) == [field.name for field in FIGURE_VIEWS["indicator_catalog"].fields]
    assert set(PROMISED.split()) <= set(catalog_frame()["indicator"])
    assert len(catalog_frame()) == sum(map(len, FAMILIES.values()))
    assert all(each.measures and set(each.measures) <= set(MEASURES) for each in INDICATORS.values())


def test_the_manual_has_the_catalog():
    page = (ROOT / "docs/indicators.md").read_text(encoding="utf-8")
    assert page.endswith(catalog_markdown()), (
        "end docs/indicators.md with what lexisdb.pipeline.indicators.catalog.catalog_markdown() gives"
    )


def test_the_examples_give_what_the_manual_shows():
    examples = doctest.DocTestParser().get_doctest(METHODS.replace("```", ""), {}, "methods.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted > 5
    assert result.failed == 0
