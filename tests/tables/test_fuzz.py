import pytest
from tables.fuzzing import try_one


@pytest.mark.parametrize("first", range(0, 500, 250))
def test_a_damaged_table_is_refused_or_its_plan_reads_back(first):
    solved = sum(try_one(seed) for seed in range(first, first + 250))
    assert 50 < solved < 200
