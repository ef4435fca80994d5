import doctest

from lexisdb.pipeline import findings


def test_the_example_in_the_docstring_runs():
    result = doctest.testmod(findings)
    assert result.attempted
    assert not result.failed
