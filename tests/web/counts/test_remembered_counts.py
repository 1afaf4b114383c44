"""What the user said of one log serves for the next with the same headings."""

import pytest

from tests.web.counts.test_counts_in import answer, campus, held  # noqa: F401
from tests.web.helpers import Import

# ruff: noqa: F811


def log(header, rows, month):
    lines = [f"North,{row.format(day=f'2027-0{month}-0{day}')}" for day in (1, 2, 3) for row in rows]
    return f"log {month}.csv", "\n".join([f"lot,{header}", *lines]).encode()


def unanswered(upload):
    return upload.page.context["preview"]["unanswered"]


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("time,logged,cars", ["{day} 16:00,{day} 10:00,30"], {"doubt 0 time": "2"}),
        ("time,logged,cars", ["{day} 10:00,{day} 16:00,30"], {"doubt 0 time": "1"}),
        ("time,Plätze,free", ["{day} 10:00,70,40"], {"doubt 0 capacity": "2"}),
        ("time,Plätze,free", ["{day} 10:00,70,20"], {"doubt 0 capacity": "none"}),
        ("time,half,cars", ["{day} 10:00,E,20", "{day} 10:00,W,10"], {"repeats-0": "add"}),
        ("time,count", ["{day} 10:00,20"], {"measure-0": "free"}),
    ],
)
def test_the_next_file_needs_no_answer(admin_client, campus, header, rows, answers):
    answer(Import(admin_client, campus, log(header, rows, 2)), answers).apply()
    again = Import(admin_client, campus, log(header, rows, 3))
    assert not unanswered(again)
    assert "Remembered" in again.words
    again.apply()
    assert [(when[11:], cars) for _, _, when, cars in held(campus)] == [("10:00", 30)] * 6
    other = log(f"{header},note", [f"{row}," for row in rows], 4)
    assert unanswered(Import(admin_client, campus, other))


def test_a_remembered_answer_can_be_forgotten(admin_client, campus):
    file = log("time,count", ["{day} 10:00,20"], 2)
    answer(Import(admin_client, campus, file), {"measure-0": "free"}).apply()
    assert unanswered(Import(admin_client, campus, file).send(forget="measure-0"))
