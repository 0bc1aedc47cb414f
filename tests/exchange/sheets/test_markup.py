"""Tables in Markdown files, web pages and XML spreadsheets."""

import codecs
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from apps.exchange.sheets.grid import Grid, Value
from apps.exchange.sheets.markup import budget, read_markup
from apps.methods.errors import Invalid

PIPES = "| Mode | S |\n|---|---|\n| Leak | 7 |\n"
TAGS = "<table><tr><th>Mode</th><th>S</th></tr><tr><td>Leak</td><td>7</td></tr></table>"
LEAK = [["Mode", "S"], ["Leak", "7"]]


def read(source: str | bytes, suffix: str = ".md", encoding: str = "") -> list[Grid]:
    data = source.encode() if isinstance(source, str) else source
    grids = read_markup(data, suffix, encoding, [])
    assert grids is not None
    return grids


def rows(grid: Grid) -> list[list[Value]]:
    return [[line.get(at, "") for at in range(max(line) + 1)] for line in grid.lines.values()]


def page(source: str) -> Grid:
    (grid,) = read(source, ".html")
    return grid


def workbook(sheets: str) -> str:
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{sheets}</Workbook>'
    )


def sheet(cells: str) -> str:
    return workbook(f"<Worksheet><Table><Row>{cells}</Row></Table></Worksheet>")


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".xls"])
@pytest.mark.parametrize(
    "text",
    [
        "",
        "Mode,S\nLeak,7\n",
        "Mode|S\nLeak|7\n",
        "| Mode | S |\n| Leak | 7 |\n",
        "Mode|S\n-|-\nLeak|7\n",
        "Mode|S\nLeak|7\n---|---\nRust|3\n",
        f"Mode,Note\nLeak,{TAGS}\n",
        f"Note,Mode\n{TAGS},Leak\n",
        f"<b>Mode</b>,Note\nLeak,{TAGS}\n",
        f"{TAGS},7\n",
        f'Mode,Note\r\nLeak,"See\n\n{PIPES}"\r\n',
        f'Mode;Note\nLeak;"See ""this""\n{TAGS}\nabove"\n',
        "<5 mm,S\nLeak,7\n",
        "<?xml version='1.0'?><project/>",
    ],
)
def test_delimited_text_is_left_alone(text, suffix):
    warnings = []
    assert read_markup(text.encode() + b"\xe9" * bool(text), suffix, "", warnings) is None
    assert read_markup(text.encode(), suffix, "", warnings) is None
    assert warnings == []


def test_a_csv_loads_no_parser():
    script = (
        "import sys; from apps.exchange.sheets.markup import read_markup;"
        "assert read_markup(b'a,b', '.csv', '', []) is None;"
        "assert not {'lxml', 'markdown_it', 'django', 'email'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.parametrize("suffix", [".md", ".txt", ".csv", ".xls", ".html", ""])
@pytest.mark.parametrize("text", [PIPES, TAGS, f"<!-- x -->\n<html>{TAGS}", f"# Pump\n\n{TAGS}"])
def test_a_table_is_found_under_any_name(text, suffix):
    assert [rows(grid) for grid in read(text, suffix)] == [LEAK]


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        ("# Notes\n\nNone yet.", ".md", "Markdown file has no table"),
        ("", ".md", "Markdown file has no table"),
        ("", ".html", "web page has no table"),
        ("<html><table><tr><td>&nbsp;</table>", ".xls", "web page has no table"),
        ("<html><frameset><frame src=a.htm></frameset>", ".htm", "only a frame"),
        (
            "<html><meta name=ProgId content=Excel.Sheet><frameset><frame src=a/sheet001.htm>",
            ".xls",
            "sheets are in other files.*save it as .xlsx",
        ),
        (workbook(""), ".xls", "no sheet with content"),
        (workbook("<Worksheet>"), ".xls", "damaged at line 2"),
    ],
)
def test_a_document_without_a_table_is_refused(text, suffix, message):
    with pytest.raises(Invalid, match=message):
        read(text, suffix)


def test_rows_of_a_pipe_table_are_the_lines_of_the_file():
    (grid,) = read("Intro\r\n| Mode | S |\r\n|--|--|\r\n| Leak | 7 | x |\r\n\r\n| | 3 |\r\n")
    assert grid.lines == {2: {0: "Mode", 1: "S"}, 3: {0: "Leak", 1: "7", 2: "x"}, 5: {1: "3"}}
    assert grid.lengths == {2: 2, 3: 3, 5: 2}


@pytest.mark.parametrize(
    "text",
    [
        "Mode | S\n--- | ---\nLeak | 7",
        "| Mode | S\n|:-|-:\n| Leak | 7",
        "| Mode | S |\n|---|\n| Leak | 7 |",
        "| Mode | S |\n|---|---|---|\n| Leak | 7 |\nText below",
        "| Mode | S |\n\n|---|---|\n\n| Leak | 7 |",
        "> | Mode | S |\n> |---|---|\n> | Leak | 7 |",
        "1. Item\n\n       | Mode | S |\n       |---|---|\n       | Leak | 7 |",
        "- | Mode | S |\n  |---|---|\n  | Leak | 7 |",
        "| Mode | S |\n|---|---|\n<!-- a | b -->\n| Leak | 7 | <!-- sure? -->\n|---|---|",
        f"---\ntitle: Pump\n---\n{PIPES}",
        f"```markdown\n{PIPES}```",
        f"```\n| a | b |\n|---|---|\n```\n{PIPES}",
        f"<!--\n| a | b |\n|---|---|\n-->\n{PIPES}",
        f"Use a `<table>` or pipes.\n{PIPES}\nEither | or | both",
    ],
)
def test_a_crooked_pipe_table_is_read(text):
    assert [rows(grid) for grid in read(text)] == [LEAK]


def test_a_row_may_be_typed_over_several_lines():
    (grid,) = read("| Mode | S |\n|---|---|\n| Leak\nat seal | 7 |\n| Rust | 3 |")
    assert grid.lines[2] == {0: "Leak\nat seal", 1: "7"}
    assert grid.lines[4] == {0: "Rust", 1: "3"}


def test_a_hash_may_head_a_column_and_a_dash_fill_a_cell():
    (grid,) = read("# | Mode | S\n--|--|--\n- | - | -\n | Leak | >5")
    assert rows(grid) == [["#", "Mode", "S"], ["-", "-", "-"], ["", "Leak", ">5"]]


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("**bold** *it* _it_ `a*b`", "bold it it a*b"),
        ("[seal](http://example.test/a) [pump][p] [1] ![High](h.png)", "seal pump [1] High"),
        ("S*O*D", "S*O*D"),
        ("**S*O*D** (S)*(O)*(D) 2 * 3 * 4", "S*O*D (S)*(O)*(D) 2 * 3 * 4"),
        ("10**3 or 10**4", "10**3 or 10**4"),
        ("a_b_c", "a_b_c"),
        ("<5 mm, >2 mm", "<5 mm, >2 mm"),
        ("<tag> after <time> in List<T>", "<tag> after <time> in List<T>"),
        (r"a \| b, `c \| d`, \*e\*", "a | b, c | d, *e*"),
        ("`a | b`", "a | b"),
        ("R&amp;D &lt;b&gt; R&D&nbsp; x", "R&D <b> R&D x"),
        ("a<br>b<BR/> c<ul><li>d<li>e</ul>", "a\nb\nc\nd\ne"),
        ('<span style="color:red">9</span><!-- 8 --><script>x</script>', "9"),
        ("**Owner: **Ann", "Owner: Ann"),
        ("7[^a] 10<sup>-6</sup>", "7 10⁻⁶"),
    ],
)
def test_a_markdown_cell_reads_as_it_is_seen(typed, seen):
    (grid,) = read(f"| A | B |\n|---|---|\n| {typed} | z |\n\n[p]: p.html\n[^a]: A guess")
    assert grid.lines[2] == {0: seen, 1: "z"}


def test_struck_markdown_is_kept_and_marked():
    (grid,) = read("| A | B | C |\n|---|---|---|\n| ~~8~~ 4 | <del>old</del> | ~5 to ~6 |")
    assert grid.lines[2] == {0: "8 4", 1: "old", 2: "~5 to ~6"}
    assert grid.struck == {2: {0: "4", 1: ""}}


def test_markdown_in_the_cells_of_a_tagged_table_is_read_too():
    (grid,) = read(
        "<table><tr><td>\n\n**Leak** at `seal`\n\n</td><td>~~8~~ S*O*D &lt;b&gt;</table>"
    )
    assert grid.lines == {0: {0: "Leak at seal", 1: "8 S*O*D <b>"}}
    assert grid.struck == {0: {1: "S*O*D <b>"}}


def test_tables_are_named_and_described_by_the_text_around_them():
    grids = read(
        f"{PIPES}\nPump\n====\n- **Owner:** Ann\n\n## Seal ##\n### Old\n## *Shaft*\n{PIPES}\n"
        f"{PIPES}\n```\n# code\n```\n{TAGS}\nSigned <name>"
    )
    assert [grid.name for grid in grids] == ["Table 1", "Shaft", "Shaft (2)", "Shaft (3)"]
    assert [grid.titles for grid in grids[:2]] == [[], ["Pump", "Shaft"]]
    assert [grid.prose for grid in grids] == [
        [],
        ["Pump", "Owner: Ann", "Seal", "Old", "Shaft"],
        [],
        ["Signed <name>"],
    ]


def test_names_and_prose_are_bounded():
    text = "".join(f"Line {number}\n" for number in range(1000))
    first, second = read(f"# {'x' * 100}\n{text}{PIPES}\n{PIPES}")
    assert (first.name, second.name) == ("x" * 80, "x" * 76 + " (2)")
    assert (len(first.prose), first.prose[1], first.prose[-1]) == (200, "Line 0", "Line 999")


def test_a_page_names_its_tables_by_caption_or_heading():
    captioned = TAGS.replace("<table>", "<table><caption>Seal <b>FMEA</b></caption>")
    first, second = read(
        f"<title>Pump</title><h2>Parts</h2><p>By Ann<ul><li>One<li>Two</ul>{captioned}"
        f"<h1>Plant</h1><h3>Shaft</h3>{TAGS}<script>x</script>End",
        ".html",
    )
    assert (first.name, first.titles) == ("Seal FMEA", ["Pump", "Parts"])
    assert first.prose == ["Parts", "By Ann", "One", "Two"]
    assert (second.name, second.titles) == ("Shaft", ["Plant", "Shaft"])
    assert second.prose == ["Plant", "Shaft", "End"]


@pytest.mark.parametrize(
    ("written", "seen"),
    [
        (" a\n  <b>b</b>c&nbsp;&amp; <a href=x>d</a> ", "a bc & d"),
        ("a<br>b<p>c</p><ul><li>d<li>e</ul>", "a\nb\nc\nd\ne"),
        ("a<!-- b --><script>c</script><style>d{}</style><i hidden>e</i>", "a"),
        ("<5 mm **x**", "<5 mm **x**"),
        ("<pre>a\nb</pre>", "a\nb"),
        ("<input value=7><input type=hidden value=8>", "7"),
        ("<select><option>1<option selected>2<option>3</select>", "2"),
        ("<select><option>1<option>2</select>", "1"),
        ("<textarea>a\nb</textarea>", "a\nb"),
        ("<input type=checkbox checked> done", "☑ done"),
        ("<input type=radio value=1><input type=radio value=2 checked>", "2"),
        ("Leak <button>Edit</button>", "Leak Edit"),
    ],
)
def test_a_cell_of_a_page_reads_as_it_is_seen(written, seen):
    assert page(f"<table><tr><td>{written}<td>z</table>").lines == {0: {0: seen, 1: "z"}}


def test_spans_become_merges_and_end_with_their_group():
    grid = page(
        "<table><thead><tr><th rowspan=9>A<th colspan=2>B<tr><th>C<th>D</thead>"
        "<tfoot><tr><td colspan=3>Sum</tfoot><tr><td rowspan=0>1<td>2<tr><td>3</table>"
    )
    assert rows(grid) == [["A", "B"], ["", "C", "D"], ["1", "2"], ["", "3"], ["Sum"]]
    assert sorted(grid.merges) == [(0, 0, 1, 0), (0, 1, 0, 2), (2, 0, 3, 0), (4, 0, 4, 2)]


def test_a_tag_left_open_ends_with_its_cell():
    grid = page("<table>" + "<tr><td><div><s>a<td><font>b" * 600)
    assert rows(grid) == [["a", "b"]] * 600
    assert grid.struck[599] == {0: ""}


def test_struck_and_hidden_parts_of_a_page_are_marked():
    grid = page(
        "<style>.gone{text-decoration:line-through} @media print{.web{display:none}}</style>"
        "<table><tr class=web><td><strike>8</strike> 4<td class=gone>b"
        "<tr style='TEXT-DECORATION: red line-through'><td>c<tr hidden><td>d"
        "<tr style='display: none'><td>e</table>"
    )
    assert rows(grid) == [["8 4", "b"], ["c"], ["d"], ["e"]]
    assert grid.struck == {0: {0: "4", 1: ""}, 1: {0: ""}}
    assert grid.hidden_rows == {2, 3}


def test_a_table_inside_a_layout_is_a_grid_of_its_own():
    outer, inner = read(f"<table><tr><td>Menu<td><h2>Pump</h2>By Ann{TAGS}</table>", ".html")
    assert rows(outer) == [["Menu", "Pump\nBy Ann"]]
    assert (inner.name, inner.prose, rows(inner)) == ("Pump", ["Pump", "By Ann"], LEAK)


def test_a_small_table_in_a_record_is_also_the_text_of_its_cell():
    outer, inner = read(f"<table><tr><td>A<td>B<td>C<tr><td>1<td>{TAGS}<td>3</table>", ".html")
    assert outer.lines[1] == {0: "1", 1: "Mode S\nLeak 7", 2: "3"}
    assert rows(inner) == LEAK


def test_excels_web_page_is_read():
    source = """<html xmlns:x="urn:schemas-microsoft-com:office:excel"><head>
    <meta http-equiv=Content-Type content="text/html; charset=windows-1250">
    <!--[if gte mso 9]><xml><x:Name>Hárok</x:Name></xml><![endif]--></head><body><table x:str>
    <col width=64 span=2><col style='display:none'>
    <tr><td colspan=2 style='mso-ignore:colspan'>Těs<span style='display:none'>nění</span></td>
    <tr><td x:num>7</td><td x:num="1234.5">###</td><td x:num="0.1">10%</td></tr>
    <![if supportMisalignedColumns]><tr style='display:none'><td></td></tr><![endif]></table>"""
    (grid,) = read(source.encode("cp1250"), ".xls")
    assert rows(grid) == [["Těsnění"], ["7", "1234.5", "10%"]]
    assert (grid.merges, grid.hidden_rows, grid.hidden_columns) == ([], set(), {2})


@pytest.mark.parametrize(
    ("data", "encoding"),
    [
        ("<meta charset=koi8-r><table><td>Течь".encode("koi8-r"), ""),
        ("<meta charset=koi8-r><table><td>Течь".encode("cp1251"), "cp1251"),
        (codecs.BOM_UTF8 + "<meta charset=koi8-r><table><td>Течь".encode(), ""),
        ("<meta charset=iso-8859-1><table><td>Течь".encode(), ""),
        ("<meta charset=nonsense><table><td>Течь".encode(), ""),
        ("<table><td>Течь".encode("utf-16"), ""),
        ("| Течь |\n|---|\n".encode("utf-16"), ""),
    ],
)
def test_the_encoding_is_the_chosen_the_marked_or_the_declared_one(data, encoding):
    assert rows(read(data, ".xls", encoding)[0]) == [["Течь"]]


def test_a_single_file_web_page_is_read_sheet_by_sheet():
    def part(name: str, kind: str, body: str) -> str:
        return (
            f"--next\nContent-Location: file:///C:/files/{name}\n"
            "Content-Transfer-Encoding: quoted-printable\n"
            f'Content-Type: text/{kind}; charset="us-ascii"\n\n{body}\n'
        )

    source = (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="next"\n\n'
        + part(
            "book.htm",
            "html",
            '<!--<x:Name>R&amp;D</x:Name>\n<x:WorksheetSource HRef=3D"files/sheet001.htm"/>-->',
        )
        + part("stylesheet.css", "css", ".xl65{text-decoration:line-through}")
        + part("tabstrip.htm", "html", "<table><td>R&amp;D</table>")
        + part("sheet001.htm", "html", "<meta charset=3Dcp1252><table><td class=3Dxl65>D=E9=\nfaut")
        + "--next--\n"
    )
    for suffix in (".mht", ".xls"):
        (grid,) = read(source.replace("\n", "\r\n"), suffix)
        assert (grid.name, grid.lines, grid.struck) == ("R&D", {0: {0: "Défaut"}}, {0: {0: ""}})


def test_an_xml_spreadsheet_is_read():
    source = workbook("""
    <Styles><Style ss:ID="s"><Font ss:StrikeThrough="1"/></Style></Styles>
    <Worksheet ss:Name="Pump"><Table><Row>
      <Cell ss:MergeAcross="1" ss:MergeDown="1"><Data ss:Type="String">R&D&#10;x</Data>
        <Comment><ss:Data>Note</ss:Data></Comment></Cell>
      <Cell><Data ss:Type="Number">7</Data></Cell>
      <Cell ss:Index="5" ss:StyleID="s"><Data ss:Type="String">007</Data></Cell></Row>
    <Row ss:Index="4" ss:Hidden="1">
      <Cell><Data ss:Type="DateTime">2026-03-01T00:00:00.000</Data></Cell>
      <Cell><Data ss:Type="Error">#REF!</Data></Cell>
      <Cell><ss:Data ss:Type="String"><S>8</S> 4</ss:Data></Cell></Row></Table></Worksheet>
    <Worksheet ss:Name="Lists"><Table><Row><Cell><Data ss:Type="String">a</Data></Cell></Row>
    </Table><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>""")
    pump, lists = read(source, ".xls")
    assert pump.lines == {0: {0: "R&D\nx", 2: 7, 4: "007"}, 3: {0: datetime(2026, 3, 1), 2: "8 4"}}
    assert isinstance(pump.lines[0][2], float)
    assert (pump.merges, pump.hidden_rows) == ([(0, 0, 1, 1)], {3})
    assert (pump.struck, pump.lost) == ({0: {4: ""}, 3: {2: "4"}}, {3: {1: "#REF!"}})
    assert (pump.name, pump.hidden, lists.name, lists.hidden) == ("Pump", False, "Lists", True)


def test_entities_are_never_expanded():
    source = sheet("<Cell><Data>&a;</Data></Cell>")
    with pytest.raises(Invalid, match="DOCTYPE"):
        read(source.replace("\n", '<!DOCTYPE Workbook [<!ENTITY a "b">]>'), ".xls")


OVER_A_LIMIT = {
    "pipe tables": (f"{PIPES}\n" * 201, ".md", "tables than the limit of 200"),
    "tagged tables": (TAGS * 201, ".html", "tables than the limit of 200"),
    "sheets": (workbook("<Worksheet/>" * 201), ".xls", "sheets than the limit of 200"),
    "pipe rows": (PIPES + "|a|\n" * 50_200, ".md", "rows than the limit of 50,000"),
    "tagged rows": ("<table>" + "<tr><td>a" * 50_201, ".html", "rows than the limit of 50,000"),
    "pipe columns": (PIPES + "|a" * 201, ".md", "columns than the limit of 200"),
    "tagged columns": ("<table>" + "<td>a" * 201, ".html", "columns than the limit of 200"),
    "empty cells": (PIPES + "|" * 20_000, ".md", "cells than the limit of 16,384"),
    "colspan": ("<table><td colspan=99999999999999>a", ".html", "spans more columns"),
    "rowspan": ("<table><td rowspan=999999>a", ".html", "spans more rows"),
    "merge": (sheet('<Cell ss:MergeDown="999999"/>'), ".xls", "spans more rows"),
    "area": (sheet('<Cell ss:MergeDown="9999" ss:MergeAcross="999"/>'), ".xls", "5,000,000"),
    "cells": ("<table>" + "<tr><td colspan=2000>" * 2501, ".html", "limit of 5,000,000"),
    "covered": ("<table><td colspan=2000 rowspan=0>" + "<tr><td>" * 2501, ".html", "5,000,000"),
    "page depth": ("<div>" * 5000, ".html", "deeper than the limit of 1,000"),
    "sheet depth": (workbook("<a>" * 5000), ".xls", "deeper than the limit of 1,000"),
    "lines": ("\n" * 2_000_001, ".md", "lines than the limit of 2,000,000"),
}


@pytest.mark.parametrize("case", OVER_A_LIMIT)
def test_a_file_over_a_limit_is_refused_with_that_limit(case):
    text, suffix, message = OVER_A_LIMIT[case]
    with pytest.raises(Invalid, match=message):
        read(text, suffix)


@pytest.mark.parametrize("text", [PIPES, TAGS, sheet("")], ids=["pipes", "page", "sheet"])
def test_reading_stops_when_its_time_is_up(text, monkeypatch):
    monkeypatch.setattr(budget, "SECONDS", -1)
    with pytest.raises(Invalid, match="took longer than the limit"):
        read(text, ".xls")
