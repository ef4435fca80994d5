from benchmarks.mutation import MUTATIONS, TESTS


def test_every_function_and_file_that_the_mutations_name_exists():
    for mutation in MUTATIONS:
        assert callable(mutation.locate()[-1])
        assert (TESTS / mutation.test_file).is_file()
