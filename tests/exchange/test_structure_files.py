import io
import json
from copy import deepcopy

import openpyxl
import pytest

from apps.exchange.dossier import Dossier
from apps.exchange.files import read_file
from apps.exchange.flat_csv import write_csv
from apps.exchange.project_file.reading import read_project
from apps.exchange.project_file.writing import project_content
from apps.exchange.structures import structure_of
from apps.exchange.workbook.writing import write_workbook
from apps.methods.errors import Invalid
from tests.exchange.test_pdf import text_of
from tests.methods.oracle import CASES
from tests.methods.random_nets import random_net
from tests.support.teams import example_content

LIFTER = json.loads((CASES / "nets/window-lifter.json").read_text())


def ratings(document, stages=("before", "expected", "after")):
    dossier = Dossier.of(document)
    names = ("ref", "severity", "occurrence", "detection", "cause")
    return [[row[name] for name in names] for stage in stages for row in dossier.rows(stage)]


def shape(document):
    structure = structure_of(document)
    elements = [
        [e[n] for n in ("key", "name", "parent", "focus", "functions")] for e in structure.elements
    ]
    failures = [[f[n] for n in ("key", "name", "function")] for f in structure.failures]
    links = sorted((*link[:2], bool(link.cause)) for link in structure.links())
    return elements, failures, links, [row["characteristic_key"] for row in structure.causes]


@pytest.mark.parametrize("seed", [*range(18), "brake", "brake-process"])
def test_a_structure_survives_the_project_file_and_both_forms(seed):
    document = read_project(example_content(seed) if isinstance(seed, str) else random_net(seed))
    dossier = Dossier.of(document)
    files = [json.dumps(project_content(document)).encode()]
    files += [write_workbook(dossier, form) for form in ("classic", "aiag-vda")]
    for name, data in zip(("a.json", "a.xlsx", "b.xlsx"), files, strict=True):
        again = read_file(data, name)
        assert again.warnings == []
        assert (shape(again), ratings(again)) == (shape(document), ratings(document)), name
        assert [a.fields.get("failure") or "" for a in again.actions()] == [
            a.fields.get("failure", "") for a in document.actions()
        ]
    flat = read_file(write_csv(dossier), "a.csv")
    assert ratings(flat, ["before"]) == ratings(document, ["before"])


def edited(change):
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(Dossier.of(read_project(LIFTER)))))
    sheet = book["FMEA"]
    columns = {cell.value: cell.column for cell in sheet[7]}
    rows = {sheet.cell(row, 1).value: row for row in range(8, 13)}
    change(book, lambda ref, heading: sheet.cell(rows[ref], columns[heading]))
    book.save(data := io.BytesIO())
    return read_file(data.getvalue(), "edited.xlsx")


def test_edits_in_the_workbook_reach_the_structure():
    def change(book, cell):
        cell("M1", "Failure mode").value = "Too weak"
        cell("M1", "Function").value = "Drive"
        cell("L3", "Severity (S)").value = 8

    document = edited(change)
    assert [row[1:] for row in ratings(document, ["before"])][::2] == [
        [7, 4, 3, "Too weak"],
        [8, 2, 4, "Pulses are lost"],
        [8, 3, 7, "Magnet ring cracks"],
    ]
    assert structure_of(document).function["torque"].own["name"] == "Drive"
    assert "edited or lost their far end: 1" in document.warnings[0]
    assert document.warnings[1].endswith("than the sheet shows for them: M2.")


def test_without_a_readable_hidden_sheet_the_rows_keep_their_severities():
    def change(book, cell):
        book["Quorum structure"]["A1"] = "typed over"

    document = edited(change)
    assert [row[1] for row in ratings(document, ["before"])] == [7, 7, 10, 7, 10]
    assert "come without structure" in document.warnings[0]


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("processes[1].parent", "nothing", "No element has the key"),
        ("processes[2].key", "door", "Two elements"),
        ("processes[1].failure_modes[0].function", "close", "No function of its element"),
        ("processes[1].failure_modes[0].effects[0].is", "weak", "cycle"),
        ("processes[1].failure_modes[0].effects[0].severity", 4, "Give it there"),
        ("processes[1].failure_modes[0].causes[1].is", "nothing", "No failure has the key"),
        ("processes[0].failure_modes[0].causes", [{}], "Only a focus element"),
        ("processes[2].functions[0].characteristics[0].kind", "x", "not one of"),
    ],
)
def test_a_fault_in_a_files_structure_is_refused_at_its_path(path, value, said):
    holder = content = deepcopy(LIFTER)
    *steps, last = path.replace("[", ".").replace("]", "").split(".")
    for step in steps:
        holder = holder[int(step) if step.isdigit() else step]
    holder[last] = value
    with pytest.raises(Invalid, match=said) as caught:
        read_project(content)
    assert caught.value.field == path


def test_in_a_file_whichever_of_function_and_functions_was_edited_counts():
    exported = project_content(read_project(LIFTER))
    for edit in ("function", "functions"):
        lifter = (content := deepcopy(exported))["processes"][1]
        if edit == "function":
            lifter["function"] = "Lift\nSense the closing force"
        else:
            lifter["functions"][0]["name"] = "Lift"
        fields = read_project(content).processes[1].fields
        assert fields["function"] == "Lift\nSense the closing force"
        assert fields["functions"][0]["name"] == "Lift"


def test_the_aiag_vda_form_of_a_design_has_its_header_and_headings_and_can_do_without_rpn():
    data = write_workbook(Dossier.of(read_project(example_content("brake"))), "aiag-vda", False)
    sheet = openpyxl.load_workbook(io.BytesIO(data))["FMEA"]
    headings = [cell.value for cell in sheet[7]]
    assert {"Next higher level", "Focus element", "Whom the effect hits"} <= {*headings}
    assert not [heading for heading in headings if "RPN" in heading]
    assert sheet.cell(8, headings.index("Whom the effect hits") + 1).value == "End user"
    fields = read_file(data, "a.xlsx").fields
    assert (fields["company"], fields["model_year"], fields["kind"]) == (
        "Example company",
        "2031",
        "design",
    )


def test_the_pdf_has_the_tree_the_high_nets_and_each_control_plan():
    text = text_of(example_content("brake-process"))
    for wanted in ("Structure and functions", "Machining centre (machine)", "S 10, arises here"):
        assert wanted in text
    for wanted in ("Failure nets of the High rows", "Safe launch", "Shift leader", "Planning"):
        assert wanted in text


@pytest.mark.parametrize("key", ["brake", "brake-process", "radio"])
def test_the_aiag_vda_form_prints_at_7_points_on_one_a3_sheet_or_two(key):
    data = write_workbook(Dossier.of(read_project(example_content(key))), "aiag-vda")
    sheet = openpyxl.load_workbook(io.BytesIO(data))["FMEA"]
    breaks = [each.id for each in sheet.col_breaks.brk]
    [last] = breaks or openpyxl.utils.range_boundaries(sheet.print_area.split("!")[1])[2:3]
    spans = [each for each in sheet.column_dimensions.values() if each.min <= last]
    units = sum(each.width * (min(each.max, last) - each.min + 1) for each in spans)
    # A digit of 9 pt Arial is 7 pixels of 0.75 pt, and A3 is 1,190 pt long.
    fits = (1190 - 72 * (sheet.page_margins.left + sheet.page_margins.right)) / (units * 5.25)
    scale = sheet.page_setup.scale / 100 if breaks else fits
    assert (len(breaks), 7 / 9 <= scale <= fits) == (key != "radio", True)


@pytest.mark.parametrize("named", ["", "pinch"])
def test_a_csv_keeps_the_risk_now_of_inherited_severities(named):
    content = deepcopy(LIFTER)
    content["processes"][0]["failure_modes"][1]["after"] = {"severity": 4}
    action = {"name": "Soft edge", "status": "completed", "expected": {"severity": 4}}
    content["processes"][1]["failure_modes"][1]["causes"][0]["actions"] = [
        action | {"failure": named}
    ]
    again = read_file(write_csv(Dossier.of(read_project(content))), "a.csv")
    now = {row["ref"]: row["rpn_now"] for row in Dossier.of(again).rows()}
    assert (now["L3"], now["M2"]) == ((4 * 2 * 4, 7 * 3 * 7) if named else (10 * 2 * 4, 10 * 3 * 7))


def test_a_severity_that_is_raised_in_a_list_of_effects_counts():
    def change(book, cell):
        cell("L1", "Effects").value = "Window stays open [S=7]\nGrinding noise [S=9]"

    document = edited(change)
    assert [row[1] for row in ratings(document, ["before"])] == [9, 9, 10, 9, 10]
    assert "the higher counts" in document.warnings[0]
