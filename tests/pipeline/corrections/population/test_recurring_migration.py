"""Migration that recurs at the same ages is kept in estimated pyramids."""

from benchmarks.hiding import corrected, misplaced
from tests.pipeline.corrections.submissions import expected, january, sent

# Students arrive at 18 and 19, and leave at 23.
WOMEN = expected(migration={18: 0.2, 19: 0.1, 23: -0.2})
AROUND = [2000, 2001, 2002, 2006, 2007, 2008]


def test_a_missing_pyramid_has_the_students_of_other_years():
    country = corrected(sent(WOMEN.pyramids, AROUND), WOMEN.death_rows(), WOMEN.birth_rows())
    assert misplaced(january(country, 2004)[15:30], WOMEN.pyramids[4, 15:30]) < 0.0053


def test_a_grouped_pyramid_has_the_students_of_other_years():
    country = corrected(sent(WOMEN.pyramids, AROUND), sent(WOMEN.pyramids, [2004], range(0, 105, 5)))
    assert misplaced(january(country, 2004)[15:30], WOMEN.pyramids[4, 15:30]) < 0.0026
