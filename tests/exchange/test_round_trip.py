"""A workbook or CSV brings the worksheet back whole, and says what else it cannot hold."""

import csv
import io
import os
import re
import zipfile

import openpyxl
import pytest

from apps.exchange.dossier import Dossier
from apps.exchange.files import read_file
from apps.exchange.project_file.reading import read_project
from apps.exchange.project_file.writing import project_content
from tests.exchange.random_worksheets import RandomWorksheet
from tests.exchange.sheets.making import from_csv, rows, warned
from tests.exchange.test_exports import WRITERS, read_back
from tests.support.teams import project_file

SEEDS = int(os.environ.get("ROUND_TRIP_SEEDS", "6"))
RATED = {"ref": "R1", "occurrence": 5, "detection": 6}
ACTION = {"kind": "prevention", "status": "open"}


def one_row(cause, mode=None, **head):
    mode = {"name": "Leak", **(mode or {"severity": 8}), "causes": [RATED | cause]}
    return read_project(project_file(mode, **head))


def assert_whole(document, name):
    again = read_back(document, name)
    old, new = project_content(document), project_content(again)
    for key in ("processes", "extra_columns", "settings"):
        assert new.get(key) == old.get(key)
    assert (again.fields["kind"], again.warnings) == (document.fields.get("kind", "process"), [])


def csv_cells(document):
    data = WRITERS["flat.csv"](Dossier.of(document))
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def edited(document, changes, separator=","):
    """Its CSV, read back after typing over cells of the first row."""
    headings, first, *rest = csv_cells(document)
    for heading, text in changes.items():
        first[headings.index(heading)] = text
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows([headings, first, *rest])
    return read_file(output.getvalue().encode(), "edited.csv")


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_field_of_a_random_worksheet_comes_back(name, seed):
    assert_whole(read_project(RandomWorksheet(seed).content()), name)


CASES = {
    "after-figures": {"after_p_occurrence": 0.001, "after_p_detection": 1, "after": {"economy": 2}},
    "a short column name": {"extra": {"Lot": "7", "No": "x"}},
    "two long texts": {"actions": [ACTION | {"name": letter * 20_000} for letter in "ab"]},
    "200 extra columns": {"extra": {f"Column {n}": "x" for n in range(200)}},
    "unconfirmed": {"after": {"occurrence": 2}, "actions": [ACTION | {"name": "Preheat"}]},
    "confirmed": {"after": {"detection": 2}, "cells": {"after.detection": {"confirmed": True}}},
    "costs of two actions": {
        "internal_cost": 1.125,
        "actions": [ACTION | {"name": "Fix", "cost": cost} for cost in (1.5, 2.5)],
    },
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("case", CASES)
def test_a_row_comes_back_with(name, case):
    assert_whole(one_row(CASES[case]), name)


def test_new_columns_follow_the_released_ones():
    headings = csv_cells(one_row({"sample": "5", "extra": {"Lot": "7"}, "units": 9}))[0]
    assert headings[headings.index("RPN after") + 1 :] == [
        "AP",
        "Units per period",
        "Lot",
        "Quorum structure (1-10)",
        "Control plan: sample",
        "Not in this file",
    ]


def test_the_columns_may_be_put_in_another_order():
    output = io.StringIO()
    cause = {"after_p_detection": 0.95, "extra": {"PD after": "mine"}}
    csv.writer(output).writerows(line[::-1] for line in csv_cells(one_row(cause)))
    (row,) = read_file(output.getvalue().encode(), "reversed.csv").causes()
    assert row.fields.items() >= cause.items()


def test_an_earlier_exports_extra_column_keeps_a_heading_that_is_ours_now():
    headings = "Failure mode|Severity (S)|Occurrence (O)|Detection (D)|PO after"
    (row,) = from_csv(f"{headings}|Quorum structure (1-10)\nLeak|8|3|4|4711|S1 M1").causes()
    assert row.fields["extra"] == {"PO after": "4711"}


def test_a_cell_that_was_typed_over_wins_over_the_hidden_details():
    cause = {
        "internal_cost": {"scrap": 10, "rework": 30},
        "after": {"occurrence": 2},
        "cells": {"after.occurrence": {"confirmed": True}},
        "actions": [ACTION | {"name": "Preheat", "status": "completed", "feasibility": 3}],
    }
    typed = {"Internal cost": "55", "Occurrence after": "1", "Detection after": "3"}
    again = edited(one_row(cause), typed | {"Severity after": "4", "Status": "Open"})
    (row,), (action,) = again.causes(), again.actions()
    assert rows(again, "after") == [("Leak", 4, 1, 3)]
    assert (row.fields["internal_cost"], row.cells["after", "occurrence"].notes) == (55, {})
    assert [action.fields[name] for name in ("status", "chosen", "feasibility")] == [
        "open",
        True,
        3,
    ]
    assert warned(again, "no longer the sum of its items")


def test_changed_effects_do_not_take_each_others_severity_after_action():
    effects = [
        {"name": "Fire", "severity": 9, "after": {"severity": 3}},
        {"name": "Noise", "severity": 4},
    ]
    again = edited(one_row({}, {"effects": effects}), {"Effects": "Noise [S=4]\nFire [S=9]"})
    assert Dossier.of(again).rows("after")[0]["severity"] == 4
    assert warned(again, "the effects have changed")


def test_a_cut_cell_that_was_changed_is_reported():
    actions = [ACTION | {"name": letter * 32_000} for letter in "abcde"]
    again = edited(one_row({"actions": actions}), {"Recommended action": "[1] Short"})
    assert again.actions()[0].fields["name"] == "Short"
    assert warned(again, "P2", "was cut in the export")


@pytest.mark.parametrize("typed", ["{", "[]", '{"repeated": {"after_detection": 11}}', "[" * 9999])
def test_damaged_details_are_reported_and_the_cells_still_count(typed):
    again = edited(one_row({"after": {"occurrence": 2}}), {"Quorum details": typed})
    assert rows(again, "after") == [("Leak", 8, 2, 6)]
    assert warned(again, "Row 2", "details cannot be read")


def test_a_csv_saved_again_with_decimal_commas_keeps_its_figures():
    actions = [ACTION | {"name": "Fix", "cost": cost} for cost in (1.125, 2)]
    again = edited(one_row({"units": 2.5, "actions": actions}), {"Units per period": "2,5"}, ";")
    assert again.causes()[0].fields["units"] == 2.5
    assert [action.fields["cost"] for action in again.actions()] == [1.125, 2]


def test_a_header_value_that_looks_like_a_label_comes_back():
    fields = read_back(one_row({}, name="Line 4:", customer="Item:"), "classic.xlsx").fields
    assert (fields["name"], fields["customer"]) == ("Line 4:", "Item:")


def test_the_file_says_what_it_cannot_hold():
    members = [{"key": key} for key in "abc"]
    believed = {"severity": {"a": "9", "b": "3", "c": "3"}}
    document = one_row({}, believed, members=members, settings={"xi": 0.3})
    book = openpyxl.load_workbook(io.BytesIO(WRITERS["classic.xlsx"](Dossier.of(document))))
    in_workbook = " ".join(filter(None, (cell.value for cell in book["Not in this file"]["A"])))
    for said in (in_workbook, csv_cells(document)[1][-1]):
        assert "single members' ratings: R1." in said
        assert "Members' own ratings" in said
        assert "scoring settings" in said
    assert "scoring settings" not in csv_cells(one_row({}))[1][-1]


@pytest.mark.parametrize(
    "name", ["P&G", "3M & Co", "R&&D &P", "&[Picture]", "x" * 99 + "&", "&G" * 100, "🧪&" * 100]
)
def test_the_footer_prints_the_projects_name(name):
    data = WRITERS["classic.xlsx"](Dossier.of(one_row({}, name=name)))
    sheet = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml").decode()
    code = re.search("<oddFooter>(.*)</oddFooter>", sheet)[1].replace("&amp;", "&")
    assert len(code.encode("utf-16-le")) <= 2 * 255
    # As Excel reads the codes: && is an ampersand, and &9 a font size.
    meanings = {"&": "&", "9": "", "L": "", "R": "\t", "P": "1", "N": "2"}
    left, right = re.sub(r"&(\d+|.)", lambda found: meanings[found[1]], code).split("\t")
    assert right == " Page 1 of 2"
    assert left[1:] == name or (len(name) > 100 and name.startswith(left[1:].removesuffix("…")))
    assert len(left) > min(len(name), 50)
