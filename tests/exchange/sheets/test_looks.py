"""What the eye sees in a workbook. looks.xls and looks.ods are `sample()`, saved by LibreOffice."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from apps.exchange.sheets.workbooks import read_workbook
from apps.exchange.workbook.sheet import STYLES as OWN_STYLES
from tests.exchange.sheets.making import read, saved, warned, workbook

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
FORMATS = [
    (10, '"OP"000', "OP010"),
    (1.1, "0.00", "1.10"),
    (0.05, "0%", "5%"),
    (7, "000", "007"),
    (8, '0" mm"', "8 mm"),
    (1234567, "#,##0", "1,234,567"),
    (-3, "0;(0)", "(3)"),
    (5, ";;;", None),
    (5, "0", None),
    (date(2024, 2, 1), "d-m", "1-2"),
    (date(2024, 2, 1), "yyyy-mm-dd", None),
    ("10", '"OP"@', "OP10"),
    (date(2024, 3, 1), "mmm-yy", "Mar-24"),
    (1.5, "General", None),
    (datetime(2024, 2, 1, 9, 30), "dd.mm.yyyy hh:mm", None),
]
RARER_FORMATS = [
    (2.5, "0", "3"),
    (1.005, "0.00", "1.01"),
    (-0.001, "0.00", "0.00"),
    (-1.5, "0.00", "-1.50"),
    (0.5, "#.0#", ".5"),
    (1.2, ".00", "1.20"),
    (12345, '"OP"00', "OP12345"),
    (1020, "00-00", "10-20"),
    (5, r"00\.00", "00.05"),
    (123456, "0-00", "1234-56"),
    (1234567, '0.0,,"M"', "1.2M"),
    (1234.5, "#,##0.00 [$€-407]", "1,234.50 €"),
    (1234, '_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"_);_(@_)', "$1,234"),
    (0, '0;-0;"n/a"', "n/a"),
    (0, "0;-0;;@", None),
    (-2, "0;[Red]0", "2"),
    (9, '[>=8]"High";[>=4]"Medium";"Low"', "High"),
    (4, '[>=8]"High";[>=4]"Medium";"Low"', "Medium"),
    (1, '[>=8]"High";[>=4]"Medium";"Low"', "Low"),
    (0.004, "[<0.01]0.0000;#,##0.00", "0.0040"),
    (-4, "[<0.01]0.0;#,##0.00", "-4.0"),
    (1200, "[<0.01]0.0000;#,##0.00", "1,200.00"),
    (3, '"a;b "0', "a;b 3"),
    (1.5, 'General" h"', "1.5 h"),
    (0.000012, "0.00E+00", "1.20E-05"),
    (99960, "0.0E+0", "1.0E+5"),
    (12345, "##0.0E+0", "12.3E+3"),
    (1.5, "# ?/?", None),
    (7, "[DBNum1]0", None),
    (7, "@", None),
    ("bolt", "0.00", None),
    ("bolt", '0;0;0;"Part "@', "Part bolt"),
    ("bolt", "_(@_)", None),
    (date(2024, 2, 1), "d-mmm", "1-Feb"),
    (date(2024, 2, 1), "[$-409]mmmm yyyy;@", "February 2024"),
    (date(2024, 2, 1), "dd/mm", "01/02"),
    (date(2024, 2, 1), 'm"月"d"日"', "2月1日"),
    (date(2024, 2, 1), "mm-dd-yy", None),
    (time(1, 2), "h:mm", "1:02"),
    (time(13, 2), "h:mm AM/PM", "1:02 PM"),
]


def sample(**options):
    target = io.BytesIO()
    with xlsxwriter.Workbook(target, options) as book:
        sheet = book.add_worksheet("Formats")
        for row, (value, code, _) in enumerate(FORMATS):
            sheet.write(row, 1, value, book.add_format({"num_format": code}))

        sheet = book.add_worksheet("Struck & hidden")
        struck, bold = book.add_format({"font_strikeout": True}), book.add_format({"bold": True})
        for row in (3, 4, 8, 9):
            sheet.set_row(row, options={"hidden": True})
        sheet.set_column(5, 5, options={"hidden": True})
        sheet.set_column(8, 20, options={"hidden": True})
        sheet.write_row(0, 0, ["gone", 8, 8, None], struck)
        sheet.write_rich_string(1, 0, struck, "8", bold, " 6")
        sheet.write_rich_string(1, 1, "😀 a  b\nc ", struck, "old", bold, " new")
        sheet.write_rich_string(1, 2, bold, "bold ", "plain")
        sheet.write_rich_string(2, 0, struck, "old ", bold, "new", struck)
        sheet.write_column(3, 0, ["same"] * 3)
        sheet.write_row(5, 5, ["f", "g"])

        sheet = book.add_worksheet("Errors")
        sheet.set_row(1, options={"hidden": True})
        sheet.write(0, 0, "a")
        sheet.write_formula(0, 1, "=1/0", None, "#DIV/0!")
        sheet.write_formula(1, 2, "=NA()", None, "#N/A")
    return target.getvalue()


def rewritten(data, change, part=""):
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(content.decode()) if name.startswith(part) else content)
    return target.getvalue()


def with_prefixes(xml):
    if "<worksheet" not in xml and "<styleSheet" not in xml and "<sst" not in xml:
        return xml
    return re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", xml).replace(" xmlns=", " xmlns:x=")


def with_attributes_reversed(xml):
    def turned(tag):
        pairs = re.findall(r'(\S+)="([^"]*)"', tag[2])[::-1]
        return f"<{tag[1]}" + "".join(f"\n {name}='{value}'" for name, value in pairs)

    return re.sub(r'<(c|row|col)((?: \S+="[^"]*")+)', turned, xml)


def with_rows(rows, columns=""):
    """A sheet of this XML, with the styles 1 for 000 and 2 for struck."""
    book = openpyxl.Workbook()
    book.active["A1"].number_format = "000"
    book.active["A2"].font = openpyxl.styles.Font(strike=True)
    body = f"{columns}<sheetData>{rows}</sheetData>"
    return rewritten(saved(book), lambda xml: re.sub("<sheetData>.*</sheetData>", body, xml), SHEET)


def only_sheet(data):
    (grid,) = read_workbook(data)
    return grid


SAMPLES = {
    "xlsx": sample,
    "inline strings": lambda: sample(constant_memory=True),
    "prefixes": lambda: rewritten(sample(), with_prefixes),
    "attribute order": lambda: rewritten(sample(), with_attributes_reversed),
    "xls": (HERE / "looks.xls").read_bytes,
    "ods": (HERE / "looks.ods").read_bytes,
}


@pytest.fixture(scope="module", params=SAMPLES)
def sheets(request):
    return read_workbook(SAMPLES[request.param]())


def test_a_format_is_reported_where_it_shows_other_than_the_value(sheets):
    expected = {row: {1: text} for row, (_, _, text) in enumerate(FORMATS) if text}
    assert sheets[0].shown == expected
    assert [line[1] for line in sheets[0].lines.values()] == [value for value, _, _ in FORMATS]


def test_a_struck_cell_leaves_what_is_not_struck(sheets):
    assert sheets[1].struck == {
        0: {0: "", 1: "", 2: ""},
        1: {0: " 6", 1: "😀 a  b\nc  new"},
        2: {0: "new"},
    }
    assert sheets[1].lines[1][0] == "8 6"
    assert not sheets[0].struck


def test_only_hidden_rows_and_columns_with_content_are_reported(sheets):
    hidden = [(grid.hidden_rows, grid.hidden_columns) for grid in sheets]
    assert hidden == [(set(), set()), ({3, 4}, {5}), ({1}, set())]


def test_errors_are_lost_cells(sheets):
    assert [grid.lost for grid in sheets] == [{}, {}, {0: {1: "#DIV/0!"}, 1: {2: "#N/A"}}]


def test_rarer_formats_show_as_in_excel_or_not_at_all():
    book = openpyxl.Workbook()
    for row, (value, code, _) in enumerate(RARER_FORMATS, 1):
        book.active.cell(row, 1, value).number_format = code
    shown = only_sheet(saved(book)).shown
    found = [(v, code, shown.get(row, {}).get(0)) for row, (v, code, _) in enumerate(RARER_FORMATS)]
    assert found == RARER_FORMATS


def test_the_scores_of_our_own_export_are_passed_over():
    book = openpyxl.Workbook()
    book.active.cell(1, 1, 1234.56789).number_format = OWN_STYLES["decimals"]["num_format"]
    assert only_sheet(saved(book)).shown == {}


def test_a_workbook_with_many_formats_reports_each():
    book = openpyxl.Workbook()
    for row in range(60):
        book.active.cell(row + 1, 1, 1).number_format = f'"S{row}-"0'
    assert only_sheet(saved(book)).shown == {row: {0: f"S{row}-1"} for row in range(60)}


def test_a_row_or_cell_without_an_address_follows_the_one_before():
    grid = only_sheet(
        with_rows(
            '<row><c><v>1</v></c><c s="1"/><c s="1"><v>2</v></c></row>'
            '<row r="5"><c r="D5"><v>3</v></c><c s="2"><v>4</v></c></row>'
            '<row hidden="true"><c t="e"><v>#REF!</v></c><c><f>A1</f></c></row>'
        )
    )
    assert grid.lines == {0: {0: 1, 2: 2}, 4: {3: 3, 4: 4}}
    assert (grid.shown, grid.struck) == ({0: {2: "002"}}, {4: {4: ""}})
    assert (grid.hidden_rows, grid.lost) == ({5}, {5: {0: "#REF!", 1: "=A1"}})


def test_the_first_style_applies_to_a_cell_that_names_none():
    data = with_rows('<row r="1"><c r="A1"><v>4</v></c></row>')
    first = r'(<cellXfs[^>]*><xf numFmtId=)"0"'
    data = rewritten(data, lambda xml: re.sub(first, r'\1"2"', xml), STYLES)
    assert only_sheet(data).shown == {0: {0: "4.00"}}


def test_a_strike_that_is_switched_off_is_none():
    data = with_rows(
        '<row r="1"><c r="A1" s="2"><v>4</v></c><c r="B1" t="inlineStr"><is>'
        '<r><rPr><strike val="0"/></rPr><t>kept</t></r></is></c></row>'
    )
    assert only_sheet(data).struck == {0: {0: ""}}
    data = rewritten(data, lambda xml: xml.replace('strike val="1"', 'strike val="0"'), STYLES)
    assert only_sheet(data).struck == {}


def test_a_run_without_a_font_is_struck_with_its_cell():
    runs = "<r><t>8</t></r><r><rPr><b/></rPr><t>6</t></r>"
    data = with_rows(f'<row r="1"><c r="A1" s="2" t="inlineStr"><is>{runs}</is></c></row>')
    assert only_sheet(data).struck == {0: {0: "6"}}


def test_no_height_or_width_hides_but_the_head_of_a_collapsed_group_shows():
    marks = ['ht="0" customHeight="1"', 'ht="0.75"', 'hidden="0"', 'collapsed="1"', 'hidden="1"']
    cells = "<c><v>1</v></c>" * 4
    grid = only_sheet(
        with_rows(
            "".join(f"<row {mark}>{cells}</row>" for mark in marks),
            '<cols><col min="1" max="1" width="0"/><col min="2" max="2" width="0.5"/>'
            '<col hidden="1" min="4" max="16384" width="9"/></cols>',
        )
    )
    assert (grid.hidden_rows, grid.hidden_columns) == ({0, 4}, {0, 3})


def test_text_that_reads_like_markup_or_an_error_is_only_text():
    grid = only_sheet(
        with_rows(
            '<row r="1"><c r="A1" t="str"><f>B1</f><v>#1</v></c>'
            '<c r="B1" t="inlineStr"><is><t>a s="2" hidden="1"</t></is></c></row>'
        )
    )
    assert (grid.lost, grid.struck, grid.hidden_rows) == ({}, {}, set())


def test_an_error_typed_into_an_xls_is_lost_like_one_from_a_formula():
    data = (HERE / "looks.xls").read_bytes()
    # The RK record of B1 in the first sheet becomes a BOOLERR record of the same length.
    number = re.search(rb"\x7e\x02\x0a\x00(\x00\x00\x01\x00..)....", data, re.DOTALL)
    data = data.replace(number[0], b"\x05\x02\x0a\x00" + number[1] + b"\x17\x01\x00\x00")
    assert read_workbook(data)[0].lost == {0: {1: "#REF!"}}


def test_an_ods_gives_its_merged_cells():
    cell = '<table:table-cell office:value-type="float" office:value="4" {}/>'
    table = (
        '<table:table table:name="One"><table:table-row>'
        '<table:table-cell table:number-columns-repeated="2"/>'
        + cell.format('table:number-columns-spanned="2" table:number-rows-spanned="1"')
        + "<table:covered-table-cell/>"
        + cell.format('table:number-rows-spanned="3"')
        + "</table:table-row></table:table>"
    )

    def only_this_table(xml):
        return re.sub(r"<table:table .*</table:table>", table, xml, flags=re.DOTALL)

    data = rewritten((HERE / "looks.ods").read_bytes(), only_this_table, "content.xml")
    assert read_workbook(data)[0].merges == [(0, 2, 0, 3), (0, 4, 2, 4)]


def test_an_ods_takes_styles_from_columns_and_repeats_rows():
    cell = '<table:table-cell office:value-type="float" office:value="{}">{}</table:table-cell>'
    note = "<office:annotation><text:p>Note</text:p></office:annotation>"
    table = (
        '<table:table table:name="One">'
        '<table:table-column table:default-cell-style-name="ce1"/>'
        '<table:table-column table:default-cell-style-name="ce16"/><table:table-column/>'
        '<table:table-row-group><table:table-row table:number-rows-repeated="2"'
        ' table:visibility="filter">'
        + cell.format(10, f"{note}<text:p>OP<text:s/>10</text:p>")
        + cell.format(2, "<text:p>2</text:p>")
        + cell.format(1.5, "<text:p>1,5</text:p>")
        + "</table:table-row></table:table-row-group>"
        '<table:table-row table:number-rows-repeated="1000000" table:visibility="collapse">'
        "<table:table-cell/></table:table-row></table:table>"
    )
    data = rewritten(
        (HERE / "looks.ods").read_bytes(),
        lambda xml: re.sub("<table:table .*</table:table>", table, xml),
        "content.xml",
    )
    grid = only_sheet(data)
    assert grid.shown == {0: {0: "OP 10"}, 1: {0: "OP 10"}}
    assert (grid.struck, grid.hidden_rows) == ({0: {1: ""}, 1: {1: ""}}, {0, 1})


def test_styles_that_cannot_be_read_cost_neither_values_nor_the_other_looks():
    data = rewritten(sample(), lambda xml: xml.replace("<fonts", "<unbound:x/><fonts"), STYLES)
    formats, hidden, errors = read_workbook(data)
    assert (formats.lines[0], formats.shown) == ({1: 10}, {})
    assert (hidden.hidden_rows, errors.lost[0]) == ({3, 4}, {1: "#DIV/0!"})


@pytest.mark.parametrize("late", [False, True])
def test_the_values_stand_if_the_process_ends_over_the_looks(monkeypatch, late):
    run = subprocess.run

    def cut_short(command, **options):
        output = run(command, **options).stdout[:-20]
        if late:
            raise subprocess.TimeoutExpired(command, 60, output)
        return subprocess.CompletedProcess(command, -9, output)

    monkeypatch.setattr(subprocess, "run", cut_short)
    formats = read_workbook(sample())[0]
    assert (formats.lines[0], formats.shown) == ({1: 10}, {})
    assert formats.looks_unread


def test_looks_that_take_too_long_are_cut_off_with_what_was_found():
    program = """
import time
from apps.exchange.sheets import workbook_process
def endless(data, grids):
    grids[0].hidden_rows.add(1)
    print("a remark")
    time.sleep(100)
workbook_process.SECONDS_FOR_LOOKS, workbook_process.add_looks = 1, endless
workbook_process.main()
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, input=sample(), capture_output=True, timeout=30, cwd=ROOT)
    output = io.BytesIO(done.stdout)
    grids, looks = pickle.load(output), pickle.load(output)
    assert (grids[0].lines[0], looks[0]["hidden_rows"]) == ({1: 10}, {1})
    assert looks[0]["looks_unread"]


def test_formats_that_cannot_be_read_are_reported():
    sound = saved(workbook(FMEA="Failure mode|S|O|D\nLeak|8|3|4"))
    damaged = rewritten(sound, lambda xml: xml.replace("<fonts", "<unbound:x/><fonts"), STYLES)
    assert read(sound, "f.xlsx").warnings == []
    assert warned(read(damaged, "f.xlsx"), "struck-through or hidden rows")
