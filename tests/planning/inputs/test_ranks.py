from datetime import datetime

import pytest

from allocation.planning.inputs.ranks import rank_of, rank_text


@pytest.mark.parametrize(
    ("rank", "text"),
    [
        (1_250, "1,250"),
        (20_190_324, "20,190,324"),
        (rank_of(datetime(1998, 3, 24)), "24 Mar 1998"),
        (rank_of(datetime(2026, 12, 31, 23, 59, 59)), "31 Dec 2026"),
    ],
)
def test_a_rank_from_a_date_is_shown_as_that_day(rank, text):
    assert rank_text(rank) == text
