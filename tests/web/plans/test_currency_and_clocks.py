"""Amounts are in the campus's currency, and times on its clocks."""

import io
from dataclasses import replace
from datetime import UTC, datetime

import openpyxl
import pytest

from allocation.planning.inputs.campus import PermitType
from allocation.planning.phrases import amount
from tests.campuses import campus_of
from tests.web.helpers import run, stored, url, words_of


def six_spaces(price=1250, **settings):
    types = [PermitType("Staff", show_up=1, price=price)]
    return stored(
        replace(campus_of(types, [("Main", "Staff", 6)], {"Hall": {"Staff": 6}}, [100]), **settings)
    )


def summary_cell(client, campus, label):
    book = openpyxl.load_workbook(io.BytesIO(client.get(url("run_xlsx", campus, 1)).content))
    return next(value for name, value in book["Summary"].rows if name.value == label)


@pytest.mark.parametrize(
    ("value", "currency", "signed", "shown"),
    [
        (1250, "$", True, "+$1,250"),
        (-4.5, "€", False, "-€4.50"),
        (0, "CHF", True, "CHF\xa00"),
        (9, "", False, "9"),
    ],
)
def test_an_amount_has_its_sign_before_its_currency(value, currency, signed, shown):
    assert amount(value, currency, signed=signed) == shown


def test_pages_what_ifs_and_the_workbook_carry_the_currency(admin_client):
    campus = six_spaces(currency="£")
    staff = campus.permit_types.get()
    assert "£7,500" in words_of(run(admin_client, campus))
    assert "£1,250" in words_of(admin_client.get(url("permit_types", campus)))
    assert "Price (£)" in words_of(admin_client.get(url("permit_types_edit", campus, staff.pk)))
    cell = summary_cell(admin_client, campus, "Revenue")
    assert (cell.value, cell.number_format) == (7500, "\\£#,##0")

    change = {"kind": "price", "id": "1", "permit_type": staff.pk, "price": 1000}
    cheaper = campus.scenarios.create(name="Cheaper", key="cheaper", changes=[change])
    assert "Set the price of Staff to £1,000" in words_of(run(admin_client, campus, scenario=cheaper.pk))
    compared = admin_client.get(url("compare", campus))
    assert "Revenue £7,500 £6,000 -£1,500" in words_of(compared)


def test_a_currency_is_only_text_in_a_number_format(admin_client):
    campus = six_spaces(currency='"%;[d]')
    run(admin_client, campus)
    assert summary_cell(admin_client, campus, "Revenue").number_format == r"\"\%\;\[\d\]#,##0"


def test_settings_ask_for_a_currency_only_once_there_are_prices(admin_client):
    pages = [admin_client.get(url("campus_settings", six_spaces(price))).text for price in (None, 5)]
    assert ['name="currency"' in page for page in pages] == [False, True]


def test_times_are_on_the_campuss_clocks(admin_client):
    campus = six_spaces(time_zone="America/Chicago")
    run(admin_client, campus)
    campus.runs.update(created_at=datetime(2026, 7, 1, 3, 30, tzinfo=UTC))
    assert "30 Jun 2026, 22:30 CDT" in words_of(admin_client.get(url("run", campus, 1)))
    assert summary_cell(admin_client, campus, "Run at").value == datetime(2026, 6, 30, 22, 30)
