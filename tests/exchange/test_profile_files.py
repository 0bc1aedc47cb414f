import io
import json

import openpyxl
import pytest

from apps.exchange.dossier import Dossier
from apps.exchange.files import read_file
from apps.exchange.flat_csv import write_csv
from apps.exchange.project_file.reading import read_project
from apps.exchange.project_file.writing import write_project_file
from apps.exchange.ranking_table import ranking_table
from apps.exchange.sheets.roles import Corrections
from apps.exchange.workbook.writing import write_workbook
from apps.methods.errors import Invalid
from apps.methods.study import MODE_FIGURES, Settings
from apps.worksheets.fields import MONITORING
from tests.methods.projects import mode, outcome_of, project
from tests.methods.random_profiles import random_profile_project

WRITERS = {
    "json": lambda dossier: write_project_file(dossier.document),
    "csv": write_csv,
    "classic.xlsx": write_workbook,
    "vda.xlsx": lambda dossier: write_workbook(dossier, "aiag-vda"),
}


def essence(dossier):
    document = dossier.document
    figures = [
        [row[name] for name in ("ref", "severity", "occurrence", "detection", "risk_level")]
        + [row["scores"][key]["value"] for key in ("rpn", "matrix", "criticality")]
        + [(action["expected"], action["delta_rpn"]) for action in row["actions"]]
        for stage in ("before", "expected", "after")
        for row in dossier.rows(stage)
    ]
    typed = [
        [*map(mode.fields.get, MODE_FIGURES), *(cause.fields.get(n) or None for n in MONITORING)]
        for _, mode, cause in document.rows()
    ]
    return document.profile, dossier.criteria(), dossier.items(), figures, typed


@pytest.mark.parametrize("seed", range(18))
def test_a_profile_survives_the_project_file_the_workbook_and_the_csv(seed):
    document = read_project(random_profile_project(seed))
    document.criteria = {"severity": [f"Level {n}" for n in range(len(document.profile.severity))]}
    document.extra_columns = ["Risk class", "Probability (P)"]
    first = Dossier.of(document)
    for name, write in WRITERS.items():
        again = read_file(write(first), f"fmea.{name}")
        assert (again.warnings, again.extra_columns) == ([], document.extra_columns), name
        assert essence(Dossier.of(again)) == essence(first), name


def test_the_standard_forms_file_and_first_csv_columns_are_as_released():
    content = project(mode(8, 2, 3))
    assert "profile" not in json.loads(write_project_file(read_project(content)))["settings"]
    assert b"Quorum profile" not in write_csv(Dossier.of(read_project(content)))
    heading = ranking_table(outcome_of(content), "before")[0]
    assert heading[32:36] == ["grp_sod", "grp_sod_rank", "rpn_o2", "rpn_o2_rank"]


def test_a_two_factor_workbook_has_no_detection_and_multiplies_two_cells():
    dossier = Dossier.of(read_project(project(mode(4, 2), profile="hfmea")))
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(dossier)))
    texts = [c.value for sheet in book for line in sheet for c in line if isinstance(c.value, str)]
    assert not [text for text in texts if text == "D" or "etection" in text]
    assert '=IF(COUNT(H8,L8)=2,H8*L8,"")' in texts
    assert "H\nR1" in texts


def test_a_profile_heading_that_was_typed_over_is_refused_by_its_cell():
    data = write_csv(Dossier.of(read_project(project(mode(4, 2), profile="hfmea"))))
    with pytest.raises(Invalid, match="holds the project's scales") as refusal:
        read_file(data.replace(b"hfmea", b"other"), "fmea.csv")
    assert refusal.value.field.endswith("1")


SHEET = b"Failure mode,Cause,Severity,Occurrence\nLate,Rush,4,3\nLost,Label,7,2\n"


def test_a_sheet_without_detection_rates_two_factors_unless_told_otherwise():
    rpns = [
        [row["scores"]["rpn"]["value"] for row in Dossier.of(read_file(SHEET, "a.csv", c)).rows()]
        for c in (Corrections(), Corrections(profile="standard"))
    ]
    assert rpns == [[12, 14], [None, None]]


def test_rows_that_are_added_to_a_project_are_read_by_its_labels():
    sheet = b"Failure mode,Severity,Occurrence,Detection\nLate,major,2,5\nLost,7,Frequent,6\n"
    document = read_file(sheet, "a.csv", Corrections(into=Settings(profile="hfmea")))
    rows = Dossier.of(document).rows()
    assert [(row["severity"], row["occurrence"]) for row in rows] == [(3, 2), (None, 4)]
    assert "B3: “7” is not one of Minor (1)" in " ".join(document.warnings)
    assert document.causes()[0].fields["extra"] == {"Detection": "5"}


def test_the_criticality_worksheet_has_each_value_under_its_heading():
    content = project(mode(3, 2), profile="mil-1629a")
    step = content["processes"][0]
    step |= {"name": "Relay", "function": "Switch the pump"}
    step["failure_modes"][0] |= {"name": "Sticks", "failure_rate": 7.2, "mode_ratio": 0.25}
    step["failure_modes"][0] |= {"effect_probability": 0.5, "operating_time": 2}
    written = io.BytesIO(write_workbook(Dossier.of(read_project(content))))
    *_, headings, line = openpyxl.load_workbook(written, data_only=True)["Criticality"].values
    found = dict(zip(headings, line, strict=True))
    named = [found[name] for name in ("Item", "Function", "Failure mode", "Severity")]
    assert named == ["Relay", "Switch the pump", "Sticks", "II (3)"]
    assert found["Criticality (Cm)"] == pytest.approx(1.8)


def sheet(profile, *lines):
    return read_file("\n".join(lines).encode(), "fmea.csv", Corrections(profile=profile))


def test_a_number_whose_word_names_another_level_is_left_unrated():
    document = sheet(
        "hfmea",
        "Failure mode,Cause,Severity,Probability",
        "Wrong drug,Label,1 - Catastrophic,4 - Frequent",
        "Late dose,Staff,2 - Moderate,Remote",
    )
    rows = Dossier.of(document).rows()
    assert [(row["severity"], row["occurrence"]) for row in rows] == [(None, 4), (2, 1)]
    assert [warning[:24] for warning in document.warnings] == ["C2: “1 - Catastrophic” i"]


def test_a_criticality_sheet_is_read_by_the_standards_words():
    document = sheet(
        "mil-1629a",
        "Item,Failure mode,Cause,Severity class,Failure effect probability,Failure mode ratio,"
        "Failure rate,Operating time",
        "Pump,Seal leaks,Wear,Category II,1,0.3,0.72,10",
        "Pump,Shaft breaks,Fatigue,1 - Catastrophic,1,0.7,0.72,10",
    )
    found = [
        (row["severity"], row["occurrence"], row["scores"]["criticality"]["value"])
        for row in Dossier.of(document).rows()
    ]
    assert found == [(3, None, pytest.approx(2.16)), (4, None, pytest.approx(5.04))]
    digits = sheet("mil-1629a", "Failure mode,Cause,Severity,Probability", "Seal leaks,Wear,1,3")
    assert "If 1 means category I" in digits.warnings[0]


def test_an_msr_sheet_is_read_by_the_forms_headings():
    document = sheet(
        "msr",
        "Failure mode,Severity (S),Cause,Rationale for F,Frequency (F),Monitoring (M),"
        "S after the response",
        "No stop,10,Open wire,Field data,3,1,4",
    )
    [(_, _, cause)], [row] = document.rows(), Dossier.of(document).rows()
    assert (row["scores"]["rpn"]["value"], document.warnings) == (30, [])
    assert (cause.fields["severity_after_response"], document.extra_columns) == (4, [])
