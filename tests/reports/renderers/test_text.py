from dataclasses import replace

from allocation.planning.analysis.today import today_of
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.text_layout import drawn, fitted
from allocation.reports.report import Report
from allocation.reports.table import WHOLE, Column, Table
from tests.campuses import campus_of, with_section

TYPE = "Graduate assistants and postdoctoral fellows"
LOT = "The multi-storey garage behind the old chemistry building"


def text_of(campus, permits):
    plan = make_plan(campus, Options("ceiling"))
    return plan_text(Report(campus, plan, today=today_of(campus, permits)))


def long_names(price=None):
    types = [PermitType(TYPE, show_up=1, price=price)]
    return campus_of(types, [(LOT, TYPE, 1000), ("East", TYPE, 500)], {"Hall": {TYPE: 1500}}, [100, 200])


def test_tables_of_long_names_and_prices_fit_100_columns():
    campus = with_section(long_names(price=1200.5), 1, permit_zone="Gold")
    lines = text_of(campus, {(LOT, TYPE): 900}).splitlines()
    assert max(map(len, lines)) <= 100
    total = next(line for line in lines[lines.index("By permit type") :] if line.startswith("Total"))
    assert total.split() == ["Total", "1,500", "1,500", "0", "1,800,750.00", "900", "+600", "1,080,450.00"]


def test_the_tables_of_the_first_release_keep_a_line_for_each_row():
    campus = long_names()
    campus = replace(campus, buildings=(replace(campus.buildings[0], headcounts={TYPE: 1507}),))
    lines = [" ".join(line.split()) for line in text_of(campus, {}).splitlines()]
    assert "Lot Spaces Permits to issue Of them reserved Oversell ratio Overflow risk In other words" in lines
    assert f"{LOT} 1,000 1,000 0 1.00 0% never" in lines
    assert f"Hall {TYPE} 7 No more permits fit where they may park." in lines


def test_folding_loses_no_word():
    table = Table(
        "Title", [Column("Name"), Column("Permits to issue", WHOLE)], [["word " * 19 + "end", 1234]]
    )
    assert drawn(table).splitlines() == [
        "Title",
        "Name".ljust(93) + "Permits",
        "to issue".rjust(100),
        ("word " * 18).ljust(95) + "1,234",
        "  word end",
    ]


def test_a_table_that_fits_is_not_split_for_one_wide_column():
    table = Table("Rates", [*map(Column, "ABCDEF")], [["a", "b", "c", "d", "e", "f" * 60]])
    assert len(fitted(table)) == 1
