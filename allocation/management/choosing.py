"""The flags with which a script answers what the importer would otherwise guess."""

from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from allocation.planning.names import suggestion
from allocation.tables.detect.ambiguities import Chosen, ColumnChoice, RowChoice
from allocation.tables.detect.meanings import MEANINGS, TABLE_LABELS, TYPE_COLUMNS
from allocation.tables.formats.code_pages import PAGES

IGNORE = "ignore"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="TABLE.MEANING=HEADING",
        help='say which column has a meaning, as in lots.spaces="Total Spaces". MEANING may be a permit type, or '
        f"{IGNORE}. With no HEADING, no column has that meaning",
    )
    parser.add_argument(
        "--sheet",
        type=_sheet,
        action="append",
        default=[],
        metavar="NAME=TABLE",
        help="say which table a sheet or file holds. With no TABLE, it is skipped",
    )
    parser.add_argument(
        "--header",
        type=_header,
        action="append",
        default=[],
        metavar="NAME=ROW",
        help="say which row of a sheet or file has the headings. With 0 it has none, and --column takes letters",
    )
    parser.add_argument(
        "--only",
        type=_only,
        action="append",
        default=[],
        metavar="TABLE.HEADING=VALUE",
        help="keep only the rows with that value, as in lots.Status=Open. Repeat it to keep several values",
    )
    parser.add_argument(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="QUESTION=ANSWER",
        help="answer a question that the import's preview would ask. Warnings and refusals give the words",
    )
    parser.add_argument(
        "--encoding",
        type=_encoding,
        action="append",
        default=[],
        metavar="[FILE=]ENCODING",
        help="the encoding of text files that are not UTF-8 and do not name theirs, such as cp1250 or shift_jis",
    )
    parser.add_argument(
        "--crs",
        metavar="EPSG",
        help="the coordinate system of X and Y or WKT columns that are not degrees, as in 2248",
    )


def chosen_in(given: dict[str, Any]) -> Chosen:
    return Chosen(
        given.get("column") or (),
        given.get("sheet") or (),
        encodings=given.get("encoding") or (),
        crs=given.get("crs") or "",
        only=given.get("only") or (),
        answers=given.get("answer") or (),
        headers=given.get("header") or (),
    )


def _column(text: str) -> ColumnChoice:
    subject, equals, heading = text.partition("=")
    table, dot, meaning = (part.strip() for part in subject.partition("."))
    if not (equals and dot and meaning):
        raise ArgumentTypeError(f'write {text} as TABLE.MEANING=HEADING, such as lots.spaces="Total Spaces".')
    known = [code for code, _ in MEANINGS[_table(table)] if code]
    if meaning in (*known, IGNORE):
        return ColumnChoice(table, "" if meaning == IGNORE else meaning, heading.strip())
    if table in TYPE_COLUMNS and heading and not (meaning.islower() and suggestion(meaning, known)):
        return ColumnChoice(table, TYPE_COLUMNS[table], heading.strip(), meaning)
    raise ArgumentTypeError(f"{table} has no column called {meaning}. Use one of {', '.join(known)}.")


def _only(text: str) -> RowChoice:
    subject, equals, value = text.partition("=")
    table, _, heading = (part.strip() for part in subject.partition("."))
    if not (equals and heading):
        raise ArgumentTypeError(f"write {text} as TABLE.HEADING=VALUE, such as lots.Status=Open.")
    return RowChoice(_table(table), heading, value.strip())


def _answer(text: str) -> tuple[str, str]:
    key, _, answer = (part.strip() for part in text.rpartition("="))
    if not (key and answer):
        raise ArgumentTypeError(f"write {text} as QUESTION=ANSWER, such as faulty-rows=leave.")
    return key, answer


def _sheet(text: str) -> tuple[str, str]:
    name, equals, table = text.rpartition("=")
    if not (name and equals):
        raise ArgumentTypeError(f"write {text} as NAME=TABLE, such as Students=people.")
    return name, table and _table(table)


def _header(text: str) -> tuple[str, int]:
    name, _, row = text.rpartition("=")
    if not (name and row.isdecimal()):
        raise ArgumentTypeError(f"write {text} as NAME=ROW, such as lots=3.")
    return name, int(row)


def _encoding(text: str) -> tuple[str, str]:
    name, _, encoding = text.rpartition("=")
    try:
        b"\xe9a".decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise ArgumentTypeError(
            f"there is no encoding called {encoding}. The usual ones are {', '.join(PAGES)}."
        ) from None
    return name, encoding


def _table(name: str) -> str:
    if name not in TABLE_LABELS:
        raise ArgumentTypeError(f"there is no table called {name}. Use one of {', '.join(TABLE_LABELS)}.")
    return name
