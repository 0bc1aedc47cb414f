"""One worksheet, saved in every common way, gives one result."""

import contextlib
import random
from datetime import date
from pathlib import Path

import pytest

from apps.methods.errors import Invalid
from tests.exchange.sheets.making import as_csv, from_csv, from_xlsx, read, rows, saved, workbook

HEAD = "Step|Failure mode|Effect|S|Cause|O|D|Internal cost|Defect rate|Action|Owner|Target date"
BODY = """
    Seal|Leak, slow|Puddle|8|Worn ring|3|4|12.5|0.2%|Swap; test|Zoë|2031-03-14
    ||||Loose¶bolt|2|6|1250.75|0.01|Glue|Ben|2031-04-03
    Press|Crack|Scrap|5|Cold die|7|2
"""
SHEET = HEAD + BODY
EXPECTED = (
    [("Leak, slow", 8, 3, 4), ("Leak, slow", 8, 2, 6), ("Crack", 5, 7, 2)],
    [
        ("Seal", "Worn ring", 12.5, 0.002),
        ("Seal", "Loose\nbolt", 1250.75, 0.01),
        ("Press", "Cold die", None, None),
    ],
    [("Swap; test", "Zoë", date(2031, 3, 14)), ("Glue", "Ben", date(2031, 4, 3))],
)


def result(document):
    causes = [
        (step.fields["name"], *map(cause.fields.get, ("name", "internal_cost", "p_occurrence")))
        for step, _, cause in document.rows()
    ]
    actions = [
        tuple(map(action.fields.get, ("name", "owner_name", "due_date")))
        for action in document.actions()
    ]
    return rows(document), causes, actions


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_separator_do_not_matter(encoding, separator):
    assert result(read(as_csv(SHEET, separator, encoding))) == EXPECTED


def test_one_stray_byte_does_not_spoil_the_other_letters():
    document = read("Failure mode,S,O,D\n密封圈漏水,8,3,4\n".encode() + b"Cr\xe4ck,5,7,2")
    assert [row[0] for row in rows(document)] == ["密封圈漏水", "Cr\ufffdck"]
    assert document.warnings[0].startswith("Line 3")


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_line_ends_do_not_matter(line_end):
    assert result(read(as_csv(SHEET).replace(b"\n", line_end.encode()))) == EXPECTED


@pytest.mark.parametrize(
    "drawing",
    [
        SHEET,
        HEAD.upper() + BODY,
        HEAD.lower().replace(" ", "_") + BODY,
        "Pump line, March\n\n" + SHEET,
        SHEET.replace("\n", "\n\n"),
        SHEET.replace(".", ","),
        SHEET.replace("12.5", "1.25E+01").replace("1250.75", "1.25075E+03"),
        HEAD + "\n|||(1-10)||[-]|[-]|(EUR)|(%)" + BODY,
        SHEET.replace("1250.75", "1,250.75 €"),
        SHEET.replace("|8|", "|\u200b8\u00a0|").replace("Step", "\u200bStep"),
    ],
    ids=[
        "plain",
        "upper",
        "snake",
        "title",
        "gaps",
        "commas",
        "exponents",
        "units",
        "currency",
        "invisible",
    ],
)
@pytest.mark.parametrize("reader", [from_csv, from_xlsx])
def test_the_way_it_is_typed_does_not_matter(reader, drawing):
    assert result(reader(drawing)) == EXPECTED


@pytest.mark.parametrize(
    "spelling",
    [
        "14/03/2031|03/04/2031",
        "3/14/31|4/3/31",
        "14.03.2031|3.4.2031",
        "14-Mar-31|3 April 2031",
        "March 14, 2031|Apr 3rd 2031",
        "2031年3月14日|2031/4/3",
        "2031-03-14 00:00:00|2031-04-03T09:30:00",
        "47921|47941",
    ],
)
def test_the_spelling_of_dates_does_not_matter(spelling):
    first, second = spelling.split("|")
    drawing = SHEET.replace("2031-03-14", first).replace("2031-04-03", second)
    assert result(from_csv(drawing)) == EXPECTED


@pytest.mark.parametrize("name", ["pump.xls", "pump.ods"])
def test_the_workbook_format_does_not_matter(name):
    """These are SHEET, saved by LibreOffice."""
    assert result(read((Path(__file__).parent / name).read_bytes(), name)) == EXPECTED


@pytest.mark.parametrize("seed", range(40))
def test_any_order_of_columns_gives_the_same_rows(seed):
    chance = random.Random(seed)
    headings = [
        chance.choice(words.split("/"))
        for words in (
            "Failure mode/Fehlerart/失效模式",
            "Severity/SEV/Gravité",
            "Occurrence/Likelihood/発生度",
            "Detection/DET/검출도",
            "Root cause/Causa",
            "RPN/NPR",
            "Shift/Batch",
        )
    ]
    expected, lines = [], [headings]
    for number in range(chance.randint(1, 12)):
        s, o, d, noise = (chance.randint(1, 10) for _ in range(4))
        expected.append((f"Leak {number}", s, o, d))
        lines.append([*expected[-1], "Worn ring", s * o * d, noise])
    order, margin = chance.sample(range(7), 7), "|" * chance.randint(0, 2)
    drawing = "\n".join(margin + "|".join(str(line[i]) for i in order) for line in lines)
    assert rows(read(as_csv(drawing, chance.choice(",;\t")))) == expected


@pytest.mark.parametrize(("name", "tries"), [("f.csv", 150), ("f.xlsx", 10)])
def test_damaged_bytes_are_read_or_refused_and_nothing_else(name, tries):
    chance = random.Random(1)
    sound = as_csv(SHEET) if name == "f.csv" else saved(workbook(FMEA=SHEET))
    for _ in range(tries):
        data = bytearray(sound)
        for _ in range(chance.randint(1, 6)):
            data[chance.randrange(len(data))] = chance.choice(b'",;\n\r\0\xff\xc3 09-/')
        with contextlib.suppress(Invalid):
            read(bytes(data), name)
