"""`fmea convert`, and the corrections that it shares with `fmea score` and the API."""

import csv
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from apps.exchange import convert_command, score_command
from apps.exchange.files import read_file
from tests.exchange.sheets.making import rows, saved, workbook

SHEET = """\
Problem,Severity,Occurrence,Detection,Internal cost,Defect rate,Action,Action cost
Leak; slow,8,3,Good,1250.125,0.00001,Swap,12.5
"""


@pytest.fixture
def source(tmp_path):
    (tmp_path / "pump.csv").write_text(SHEET, "utf-8")
    return tmp_path / "pump.csv"


def convert(source, name, *options):
    target = source.parent / name
    return convert_command.run([str(source), str(target), *options]), target


@pytest.mark.parametrize("name", ["out.json", "out.zip", "out.xlsx", "OUT.CSV"])
def test_the_name_decides_the_kind_and_corrections_count(source, name, capsys):
    status, target = convert(source, name, "--word", "detection:Good=6")
    assert (status, rows(read_file(target.read_bytes(), name))) == (0, [("Leak; slow", 8, 3, 6)])
    assert "guesses" in capsys.readouterr().err


def test_a_report_is_typeset(source):
    _, target = convert(source, "out.pdf")
    assert "Leak; slow" in "".join(page.extract_text() for page in PdfReader(target).pages)


def test_a_european_csv_has_decimal_commas_and_reads_back(source):
    _, target = convert(source, "out.csv", "--separator", "semicolon")
    (line,) = csv.DictReader(io.StringIO(target.read_text("utf-8-sig")), delimiter=";")
    assert (line["Internal cost"], line["Action cost"]) == ("1250,125", "12,5")
    (cause,) = read_file(target.read_bytes(), "out.csv").causes()
    assert (cause.fields["internal_cost"], cause.fields["p_occurrence"]) == (1250.125, 0.00001)


def test_a_figure_that_reads_two_ways_elsewhere_is_plain_in_our_european_csv(source):
    source.write_text("Failure mode,S,O,D,Internal cost\nLeak,8,3,4,1.125\n")
    convert(source, "out.csv", "--separator", "semicolon", "--decimal-mark", ".")
    document = read_file((source.parent / "out.csv").read_bytes(), "out.csv")
    assert document.causes()[0].fields["internal_cost"] == 1.125


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.docx", [], "must end in"),
        ("pump.csv", [], "the file that is read"),
        ("none/out.csv", [], "No such file"),
        ("out.csv", ["--column", "Z=cause"], "no column “Z”"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(source, name, options, message, capsys):
    assert convert(source, name, *options)[0] == 1
    assert message in capsys.readouterr().err
    assert ([*source.parent.iterdir()], source.read_text("utf-8")) == ([source], SHEET)


def test_the_score_says_which_roles_are_guesses(source, capsys):
    score_command.run([str(source), "--format", "json"])
    first = json.loads(capsys.readouterr().out)["columns"][0]
    assert (first["column"], first["role"], first["guess"]) == ("A", "mode", True)


def test_the_route_takes_sheets_words_and_a_turned_scale(ana, api):
    head = "Problem|Severity|Occurrence|Detection\n"
    book = workbook(A=f"{head}Leak|1|3|High", B=f"{head}Dent|2|2|Low", C=f"{head}Crack|9|7|Low")
    options = {"sheet": ["A", "C"], "word": ["detection:High=2", "detection:Low=9"]}
    file = SimpleUploadedFile("f.xlsx", saved(book))
    client = api(ana)
    sent = {"file": file, "reverse": "severity", **options}
    made = client.post("/api/v1/projects/import/", sent).json()
    found = client.get(f"/api/v1/projects/{made['id']}/results/").json()["rows"]
    assert [row["scores"]["rpn"]["value"] for row in found] == [2 * 7 * 9, 10 * 3 * 2]
    assert [column["sheet"] for column in made["columns"] if column["guess"]] == ["A", "C"]
    export = client.get(f"/api/v1/projects/{made['id']}/export.csv?separator=semicolon")
    assert ";Leak;" in export.text
