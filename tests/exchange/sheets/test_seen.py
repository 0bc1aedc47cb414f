"""What the eye sees in a sheet: formats, struck and hidden rows, lists in cells, a turned table."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from apps.exchange.sheets.outline import effect_severity
from tests.exchange.sheets.making import from_csv, from_xlsx, read, rows, saved, warned, workbook

SHEET = """
    Step no.|Step|Failure mode|S|Cause|O|D
    10|Seal|Leak|8|Ring|3|4
    20|Press|Crack|5|Die|7|2
    ||||Oil|2|6
"""
LEAK, DIE, OIL = ("Leak", 8, 3, 4), ("Crack", 5, 7, 2), ("Crack", 5, 2, 6)


@pytest.fixture
def book():
    return workbook(FMEA=SHEET)


def effects(document):
    return [
        [(effect.fields["name"], effect_severity(effect)) for effect in mode.effects]
        for _, mode in document.modes()
    ]


def test_a_text_column_is_read_as_its_format_shows_it_and_a_percentage_is_no_rating(book):
    book.active["A2"].number_format = '"ST-"000'
    book.active["F2"], book.active["F2"].number_format = 1, "0%"
    document = read(saved(book), "f.xlsx")
    assert [step.fields["number"] for step in document.processes] == ["ST-010", "20"]
    assert rows(document)[0] == ("Leak", 8, None, 4)


def test_a_struck_row_stays_out_and_lends_its_failure_mode_to_the_next(book):
    for cell in book.active[3]:
        cell.font = Font(strike=True)
    document = read(saved(book), "f.xlsx")
    assert rows(document) == [LEAK, OIL]
    assert document.processes[1].fields["name"] == "Press"
    assert warned(document, "C3", "struck through", "left out")
    assert rows(read(saved(book), "f.xlsx", struck_rows="keep")) == [LEAK, DIE, OIL]


def test_a_struck_row_lends_nothing_to_another_failure_mode():
    book = workbook(FMEA="Failure mode|S|O|D\nLeak|8|3|4\nCrack||7|2")
    book.active["A2"].font = Font(strike=True)
    assert rows(read(saved(book), "f.xlsx")) == [("Crack", None, 7, 2)]


def test_a_rating_that_replaces_a_struck_one_counts(book):
    book.active["F2"] = CellRichText(TextBlock(InlineFont(strike=True), "9"), " 3")
    document = read(saved(book), "f.xlsx")
    assert rows(document)[0] == LEAK
    assert warned(document, "F2", "struck-through part")


def test_a_hidden_row_is_read_and_named_unless_it_is_to_stay_out(book):
    book.active.row_dimensions[4].hidden = True
    document = read(saved(book), "f.xlsx")
    assert rows(document) == [LEAK, DIE, OIL]
    assert warned(document, "E4", "hidden")
    assert rows(read(saved(book), "f.xlsx", hidden_rows="skip")) == [LEAK, DIE]


def test_several_effect_columns_give_several_effects():
    document = from_csv(
        "Failure mode|Local effect|End effect|S|Cause|O|D\n"
        "Leak|Drip|Fire|8|Ring|3|4\n||||Bolt|2|6\nCrack|Scrap|none|5|Die|7|2"
    )
    assert effects(document) == [[("Drip", 8), ("Fire", 8)], [("Scrap", 5)]]
    assert document.extra_columns == []


def test_each_effect_column_may_have_its_own_severity():
    document = from_csv(
        "Failure mode|Effect at the plant|Severity|Effect on the user|Severity|Cause|O|D\n"
        "Leak|Drip|4|Fire|9|Ring|3|4\nCrack|Scrap|5|Noise|2|Die|7|2"
    )
    assert effects(document) == [[("Drip", 4), ("Fire", 9)], [("Scrap", 5), ("Noise", 2)]]


@pytest.mark.parametrize(
    ("effect", "severity", "expected"),
    [
        ("Drip¶Fire", "4¶9", [("Drip", 4), ("Fire", 9)]),
        ("Drip (4)¶Fire (9)", "9", [("Drip", 4), ("Fire", 9)]),
        ("- Drip¶- Fire in¶the hall", "9", [("Drip", 9), ("Fire in the hall", 9)]),
        ("Drip, then fire", "4¶9", [("Drip, then fire", 9)]),
        ("Fire in¶the hall", "9", [("Fire in\nthe hall", 9)]),
    ],
)
def test_effects_that_are_stacked_in_a_cell_come_apart(effect, severity, expected):
    document = from_csv(f"Failure mode|Effect|S|O|D\nLeak|{effect}|{severity}|3|4")
    assert effects(document) == [expected]


def test_causes_that_are_stacked_with_their_ratings_are_rows():
    document = from_csv("Failure mode|S|Cause|O|D|RPN\nLeak|8|Ring¶Bolt|3¶2|4¶6|96¶96")
    assert (rows(document), document.warnings) == ([LEAK, ("Leak", 8, 2, 6)], [])


@pytest.mark.parametrize(("rpn", "severity"), [(108, 9), (36, 3)])
def test_a_cause_takes_its_modes_highest_severity_only_if_the_rpn_shows_that(rpn, severity):
    document = from_xlsx(
        f"Failure mode|Effect|S|Cause|O|D|RPN\nLeak|Drip|3|Ring|3|4|{rpn}\n^^|Fire|9|Bolt|2|6|108"
    )
    assert (rows(document), document.warnings) == (
        [("Leak", severity, 3, 4), ("Leak", 9, 2, 6)],
        [],
    )


def test_a_line_with_one_more_control_gives_its_row_the_best_detection():
    document = from_csv(
        "Failure mode|S|Cause|O|Detection control|D\nLeak|8|Ring|3|Look|9\n||||Gauge|4"
    )
    assert rows(document) == [LEAK]
    assert document.causes()[0].fields["detection_control"] == "Look\nGauge"


@pytest.mark.parametrize("reader", [from_csv, from_xlsx])
def test_a_transposed_sheet_is_read_and_its_cells_are_named_as_the_file_has_them(reader):
    document = reader(
        "Failure mode|Leak|Crack\nCause|Ring|Die\nSeverity|8|5\nOccurrence|3|7\nDetection|4|x"
    )
    assert rows(document) == [LEAK, ("Crack", 5, 7, None)]
    assert warned(document, "C5: “x”")
