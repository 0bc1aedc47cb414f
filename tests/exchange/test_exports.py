import csv
import io
import random
from datetime import date

import openpyxl
import pytest

from apps.exchange.dossier import Dossier
from apps.exchange.examples import example_document
from apps.exchange.files import read_file
from apps.exchange.flat_csv import write_csv
from apps.exchange.form_lines import form_lines, headings
from apps.exchange.project_file.reading import read_project
from apps.exchange.workbook.writing import write_template, write_workbook
from tests.support.teams import project_file

WRITERS = {
    "classic.xlsx": write_workbook,
    "vda.xlsx": lambda dossier: write_workbook(dossier, "aiag-vda"),
    "flat.csv": write_csv,
}
AWKWARD = [
    "=1+41", " @x", "+SUM(A1)", "-2", "\t=cmd", "'=quoted", "'plain", "{=A1}", '"', "same as above",
    "Total", "007", "1,5", "two\nlines", "a;b\tc", " padded ", "<r><t>x</t></r>", "_x000D_", "失效",
    "Severity", "n/a", "https://example.com", "",
]  # fmt: skip


def lines_of(document):
    roles = [role for role in headings(document) if role != "structure"]
    return [
        {r: line[r] for r in roles if line.get(r) not in (None, "")}
        for line in form_lines(Dossier.of(document))
    ]


def read_back(document, name):
    return read_file(WRITERS[name](Dossier.of(document)), name)


def awkward_project(seed):
    chance = random.Random(seed)

    def texts(*names):
        return {name: chance.choice(AWKWARD) for name in names}

    def rating():
        return chance.choice([None, *range(1, 11)])

    def cause():
        actions = [
            {"name": chance.choice(AWKWARD[:-1]), "chosen": chance.random() < 0.5, "cost": 1250.5}
            | texts("owner_name", "action_taken")
            | {"due_date": "2030-03-04"}
            for _ in range(chance.choice((0, 1, 3)))
        ]
        return texts("name", "prevention_control", "remarks", "work_element") | {
            "occurrence": rating(),
            "detection": rating(),
            "internal_cost": chance.choice((None, 0, 1.125)),
            "extra": texts("RPN", "Local effect"),
            "actions": actions,
        }

    def mode():
        effects = [texts("name") | {"severity": rating()} for _ in range(chance.choice((1, 1, 2)))]
        causes = [cause() for _ in range(chance.randint(1, 3))]
        return texts("name", "classification") | {"effects": effects, "causes": causes}

    steps = [
        texts("name", "function", "item") | {"failure_modes": [mode(), mode()]} for _ in range(5)
    ]
    return read_project(project_file() | {"processes": steps})


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_an_export_reads_back_with_the_same_refs_text_and_ratings(name, seed):
    document = awkward_project(seed)
    again = read_back(document, name)
    assert lines_of(again) == lines_of(document)
    assert [len(m.causes) for _, m in again.modes()] == [len(m.causes) for _, m in document.modes()]


@pytest.mark.parametrize("name", WRITERS)
def test_the_scale_and_after_ratings_read_back(name):
    cause = {"ref": "7", "occurrence": 4, "detection": 3, "after": {"occurrence": 1}}
    document = read_project(project_file({"severity": 5, "causes": [cause]}, settings={"scale": 5}))
    again = read_back(document, name)
    assert (again.settings.scale, again.warnings) == (5, [])
    assert Dossier.of(again).rows("after")[0]["scores"]["rpn"]["value"] == 5 * 1 * 3


def test_the_form_header_reads_back():
    header = {"kind": "design", "number": "F-12", "customer": "Acme & Co", "key_date": "2030-01-02"}
    fields = read_back(read_project(project_file({}, **header)), "vda.xlsx").fields
    assert fields.items() >= (header | {"key_date": date(2030, 1, 2), "name": "Test"}).items()


def test_only_our_own_formulas_are_formulas():
    dossier = Dossier.of(awkward_project(0))
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(dossier)))
    formulas = [
        c.value for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"
    ]
    assert formulas
    assert all(formula.startswith("=IF(COUNT(") for formula in formulas)
    cells = [c for line in csv.reader(io.StringIO(write_csv(dossier).decode())) for c in line]
    assert "'=1+41" in cells
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)


def test_the_form_has_live_formulas_with_cached_values_and_is_set_up_to_print():
    data = write_workbook(Dossier.of(example_document("radio")))
    live, cached = (
        openpyxl.load_workbook(io.BytesIO(data), data_only=only)["FMEA"] for only in (False, True)
    )
    assert live["O9"].value == '=IF(COUNT(H8,L9,N9)=3,H8*L9*N9,"")'  # R2 shares R1's severity
    assert [cached[f"O{row}"].value for row in (8, 9, 10)] == [126, 168, 56]
    assert "H8:H10" in live.merged_cells
    assert (live.freeze_panes, live.print_title_rows) == ("B8", "$6:$7")


def test_the_ratings_sheet_has_each_members_belief():
    data = write_workbook(Dossier.of(example_document("sealer")))
    rows = list(openpyxl.load_workbook(io.BytesIO(data))["Ratings"].values)
    assert rows[6][3:10] == ("Detection", "H", "VH", "VH", "H", "H:0.3 VH:0.7", 9)


def test_a_filled_in_template_imports():
    book, output = openpyxl.load_workbook(io.BytesIO(write_template("classic"))), io.BytesIO()
    typed = {
        "C8": "Weld",
        "F8": "Crack",
        "H8": 8,
        "J8": "Cold",
        "L8": 2,
        "N8": 3,
        "J9": "Dirt",
        "L9": 4,
        "N9": 5,
    }
    for place, value in typed.items():
        book["FMEA"][place] = value
    book.save(output)
    rows = Dossier.of(read_file(output.getvalue(), "mine.xlsx")).rows()
    assert [(row["failure_mode"], row["scores"]["rpn"]["value"]) for row in rows] == [
        ("Crack", 48),
        ("Crack", 160),
    ]
