"""Each example, saved as people and programs save it, is the same problem."""

import csv
import re
import unicodedata
from datetime import date

import pytest
from cli.harness import EXAMPLES, spanflow
from tables.sheets import (
    DATE,
    NUMBER,
    arcs,
    as_csv,
    as_xlsx,
    bookings,
    example,
    figures,
    guests,
    source,
    typed,
)

from spanflow.formats.tables import is_table

CLEAN = {name: as_csv(example(name)) for name in ("bookings", "slots", "arcs", "nodes")}
READERS = {
    "guests": guests,
    "bookings": lambda data: bookings(data, slots=CLEAN["slots"]),
    "slots": lambda data: bookings(CLEAN["bookings"], slots=data),
    "arcs": lambda data: arcs(data, nodes=CLEAN["nodes"]),
    "nodes": lambda data: arcs(CLEAN["arcs"], nodes=data),
    "budget": figures,
}


def respelt(rows, pattern, spell):
    return [[spell(cell) if re.fullmatch(pattern, cell) else cell for cell in row] for row in rows]


def dated(layout):
    return lambda rows: as_csv(respelt(rows, DATE, lambda c: f"{date.fromisoformat(c):{layout}}"))


def with_commas(rows):
    return respelt(rows, NUMBER, lambda cell: cell.replace(".", ","))


SAVED = {
    "BOM": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "Unicode text": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "cp1252": lambda rows: as_csv(rows).encode("cp1252"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_csv(rows)),
    "CRLF": lambda rows: as_csv(rows, lineterminator="\r\n"),
    "CR": lambda rows: as_csv(rows, lineterminator="\r"),
    "no last line end": lambda rows: as_csv(rows).rstrip(),
    "fenced": lambda rows: f"```csv\n{as_csv(rows)}```\n",
    "bars": lambda rows: as_csv(rows, delimiter="|"),
    "German": lambda rows: as_csv(with_commas(rows), delimiter=";"),
    "quoted decimal commas": lambda rows: as_csv(with_commas(rows)),
    "sep line": lambda rows: "sep=;\r\n" + as_csv(rows, delimiter=";"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: as_csv(rows).replace(",", " ,  "),
    "empty rows": lambda rows: "\n" + as_csv(rows).replace("\n", "\n,,\n  \n"),
    "empty columns": lambda rows: as_csv([["", *row, "", ""] for row in rows]),
    "short rows": lambda rows: re.sub(",+\n", "\n", as_csv(rows)),
    "title": lambda rows: "Spring, final draft\n\n" + as_csv(rows),
    "export details": lambda rows: (
        "Report\nDate;2026-01-05\nRows;7\n\n" + as_csv(rows, delimiter=";")
    ),
    "extra column": lambda rows: as_csv([[*rows[0], "seen by"], *([*r, "a; b"] for r in rows[1:])]),
    "exponents": lambda rows: as_csv(respelt(rows, NUMBER, lambda cell: f"{float(cell):E}")),
    "day first": dated("%d/%m/%Y"),
    "month first": dated("%m/%d/%y"),
    "dotted": dated("%d.%m.%Y"),
    "month names": dated("%A, %B %d, %Y"),
    "midnight": dated("%Y-%m-%dT00:00:00"),
    "compact dates": dated("%Y%m%d"),
    "xlsx": lambda rows: as_xlsx(typed(rows)),
    "xlsx of text": as_xlsx,
    "xlsx with margins": lambda rows: as_xlsx([["Draft"], [], *(["", *r] for r in typed(rows))]),
    "xlsx after notes": lambda rows: as_xlsx(Notes=[["Read me"], ["Rows", 7]], Data=typed(rows)),
}
REHEADED = {
    "capitals": lambda rows: [[heading.upper() for heading in rows[0]], *rows[1:]],
    "spaces": lambda rows: [[f" {h.replace('_', ' ').title()} (x)" for h in rows[0]], *rows[1:]],
    "units": lambda rows: [rows[0], ["", *("(unit)" for _ in rows[0][1:])], *rows[1:]],
    "reversed": lambda rows: [row[::-1] for row in rows],
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", READERS)
def test_the_way_of_saving_does_not_matter(name, how):
    read, rows = READERS[name], example(name)
    data = SAVED[how](rows)
    assert read(data).problem == read(as_csv(rows)).problem
    if name in ("guests", "arcs"):
        assert is_table(source(data, "standard input"))


@pytest.mark.parametrize("how", REHEADED)
@pytest.mark.parametrize("name", sorted(READERS.keys() - {"budget"}))
def test_the_spelling_and_order_of_columns_do_not_matter(name, how):
    read, rows = READERS[name], example(name)
    assert read(as_csv(REHEADED[how](rows))).problem == read(as_csv(rows)).problem


@pytest.mark.parametrize(
    "arguments",
    [
        ["seating", "guests.csv", "--tables", "5", "--seats", "6"],
        ["slots", "bookings.csv", "--slots", "slots.csv"],
        ["solve", "arcs.csv", "--nodes", "nodes.csv"],
        ["round", "budget.csv"],
    ],
)
def test_the_examples_need_no_assumption(arguments):
    code, out, err = spanflow(*(EXAMPLES / a if a.endswith(".csv") else a for a in arguments))
    assert (code, err) == (0, "")
    assert re.search(r"\d\n$", out)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2 4\n0 1 1 0\n",
        "2\t4\n-1\tx\n",
        "2,4\n",
        "2 4\nfoo\tbar",
        "c a, b\np min 2 1\n",
        "# a, b\np max 2 1",
        "hello",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_contest_text_and_dimacs_are_not_tables_even_when_wrong(text, encoding):
    assert not is_table(source(text.encode(encoding), "standard input"))
