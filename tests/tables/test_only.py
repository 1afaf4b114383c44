import pytest

from allocation.tables.counts.load import read_counted_campus
from allocation.tables.detect.ambiguities import Chosen, RowChoice
from allocation.tables.load import read_campus
from tests.tables.helpers import SMALL, problems_of

LOTS = """lot,permit_types,spaces,Site,Owner
North,Dean,5,Main,Us
North,Staff,40,East,Us
South,Staff;Student,90,main,Us
Farm,Staff,9,Farm,Us
Mall,Staff,9,Main,City"""


@pytest.fixture
def folder(tmp_path):
    for name, text in (SMALL | {"lots": LOTS}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def only(*texts):
    return Chosen(only=[RowChoice(*text.split("/")) for text in texts])


def test_values_of_one_column_are_alternatives_and_columns_must_all_agree(folder):
    read = read_campus(folder, chosen=only("lots/site/MAIN", "lots/Site/East", "lots/Owner/Us"))
    assert [section.spaces for section in read.campus.sections] == [5, 40, 90]
    assert 'lots: left out 1 row with another "Owner".' in read.warnings
    account = next(each for each in read.accounts if each.table == "lots")
    assert account.skipped == {"header": (1,), 'with another "Site"': (5,), 'with another "Owner"': (6,)}


@pytest.mark.parametrize(
    ("choice", "code", "said"),
    [
        ("lots/Place/Main", "unknown_heading", '"Site", "Owner"'),
        ("lots/Site/West", "unknown_value", '"Main", "East", "Farm"'),
        ("people/Site/Main", "missing_table", "no sheet was read as people"),
    ],
)
def test_a_choice_that_matches_nothing_is_refused(folder, choice, code, said):
    (problem,) = problems_of(read_campus, folder, chosen=only(choice))
    assert problem.code == code
    assert problem.message.startswith("--only") and said in problem.message


def test_a_long_log_is_sifted_to_its_end(folder):
    rows = ["South,2026-03-02 10:00,7,a sensor that nobody trusts"] * 40_000 + [
        "South,2026-03-02 10:00,60,hand"
    ]
    (folder / "counts.csv").write_text("\n".join(["lot,time,cars,By", *rows]))
    read = read_counted_campus(folder, chosen=only("counts/By/hand"))
    assert [each.cars.tolist() for each in read.series] == [[60]]
    assert any('40,000 with another "By"' in warning for warning in read.warnings)
