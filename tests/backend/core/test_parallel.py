import pytest

from underfoot.backend.core import Cancelled, Feedback
from underfoot.backend.core._parallel import parallel_map


def test_results_keep_their_order(log):
    assert parallel_map(pow, 2, range(6), log) == [1, 2, 4, 8, 16, 32]
    assert parallel_map(pow, 2, [], log) == []


def test_failure_and_cancelling_reach_the_caller(log):
    with pytest.raises(ZeroDivisionError):
        parallel_map(divmod, 1, [1, 0, 1], log)
    with pytest.raises(Cancelled):
        parallel_map(pow, 2, range(6), Feedback(is_cancelled=lambda: True))
