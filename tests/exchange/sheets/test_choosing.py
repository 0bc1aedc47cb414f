"""Which sheets are the FMEA."""

import pytest

from apps.methods.errors import Invalid
from tests.exchange.sheets.making import read, rows, saved, warned, workbook

HEAD = "Step|Failure mode|Cause|S|O|D"
SEAL, PRESS = f"{HEAD}\nSeal|Leak|Ring|8|3|4", f"{HEAD}\nPress|Crack|Die|5|7|2\n|Dent|Drop|3|2|2"
LEAK, CRACK, DENT = ("Leak", 8, 3, 4), ("Crack", 5, 7, 2), ("Dent", 3, 2, 2)


def from_sheets(sheets, **corrections):
    return read(saved(workbook(**sheets)), "f.xlsx", **corrections)


def test_sheets_with_the_same_headings_are_one_fmea_in_their_order():
    document = from_sheets(
        {"Page 1": f"Customer:|Acme\n{SEAL}", "Notes": "Ask Ana", "Page 2": PRESS}
    )
    assert rows(document) == [LEAK, CRACK, DENT]
    assert document.fields["customer"] == "Acme"
    assert warned(document, "“Page 1” and “Page 2” were read as one", "“Notes”")


def test_a_page_that_starts_with_blanks_carries_the_failure_above_on():
    document = from_sheets({"P1": SEAL, "P2": f"{HEAD}\n||Bolt||2|x"})
    assert rows(document) == [LEAK, ("Leak", 8, 2, None)]
    assert len(list(document.modes())) == 1
    assert warned(document, "P2!F2: “x”")


def test_sheets_without_a_step_column_lend_their_names():
    head = "Failure mode|S|O|D\n"
    document = from_sheets({"Pump": f"{head}Leak|8|3|4", "Frame": f"{head}Crack|5|7|2"})
    assert [step.fields["name"] for step in document.processes] == ["Pump", "Frame"]


@pytest.mark.parametrize(
    ("kept", "other", "why"),
    [
        ("Pump", "Worked example", "named as an example"),
        ("Pump", "Pump OLD", "named as an older revision"),
        ("FMEA Rev C", "FMEA Rev B", "named as another revision"),
        ("FMEA v10", "FMEA v9", "named as another revision"),
        ("FMEA 2031", "FMEA 2029", "named as another revision"),
    ],
)
def test_an_example_or_an_older_revision_stays_out_however_full_it_is(kept, other, why):
    document = from_sheets({other: PRESS, kept: SEAL})
    assert rows(document) == [LEAK]
    assert warned(document, f"“{other}” ({why})")


def test_a_copy_of_the_same_failures_is_not_counted_twice():
    document = from_sheets({"Pump": PRESS, "Print": PRESS})
    assert rows(document) == [CRACK, DENT]
    assert warned(document, "“Print” (the same failures again)")


def test_two_sheets_without_ratings_are_read_too():
    head = "Failure mode|Cause|Effect\n"
    document = from_sheets({"Pump": f"{head}Leak|Ring|Puddle", "Frame": f"{head}Crack|Die|Scrap"})
    assert [row[0] for row in rows(document)] == ["Leak", "Crack"]


def test_any_set_can_be_picked_whatever_its_headings():
    sheets = {"Example": SEAL, "Frame": PRESS, "Hose": "Fehler|A|B|E\nBurst|2|9|5", "Notes": "x"}
    document = from_sheets(sheets, sheet=("hose", "Example"))
    assert rows(document) == [LEAK, ("Burst", 9, 2, 5)]
    assert warned(document, "“Frame” (not picked)")
    with pytest.raises(Invalid, match="“Notes” has no headings"):
        from_sheets(sheets, sheet=("Frame", "Notes"))


def test_a_corrected_column_holds_on_every_sheet_under_that_heading():
    sheets = {
        "One": "Failure mode|Cause|S|O|Q7\nLeak|Ring|8|3|4\nDent|Drop|3|2|2",
        "Two": "|Failure mode|Cause|S|O|Q7\n|Crack|Die|5|7|2",
    }
    assert rows(from_sheets(sheets, columns={"E": "detection"})) == [LEAK, DENT, CRACK]


def test_a_documents_tables_are_joined_and_its_summary_is_not():
    table = "| Failure mode | Effect | S | O | D |\n|-|-|-|-|-|\n"
    text = (
        f"# Pump\n## Seal\n{table}| **Leak** | Puddle | 8 | 3 | 4 |\n"
        f"## Frame\n{table}| Crack | Scrap | 5 | 7 | x |\n"
        "## Top risks\n| Failure mode | RPN |\n|-|-|\n| Leak | 96 |\n"
    )
    document = read(text.encode(), "pump.md")
    assert rows(document) == [LEAK, ("Crack", 5, 7, None)]
    assert [step.fields["name"] for step in document.processes] == ["Seal", "Frame"]
    assert warned(document, "Frame!E9")


def test_a_failure_with_a_table_to_itself_is_named_by_the_heading_above():
    card = "## {}\n| Field | Value |\n|-|-|\n| Cause | Wear |\n| Severity | {} |\n"
    card += "| Occurrence | {} |\n| Detection | {} |\n"
    document = read((card.format(*LEAK) + card.format(*CRACK)).encode(), "pump.md")
    assert (rows(document), document.extra_columns) == ([LEAK, CRACK], [])


def test_a_web_page_saved_as_xls_is_read_with_its_merged_cells():
    page = (
        "<html><table><tr><th>Failure mode<th>S<th>Cause<th>O<th>D"
        "<tr><td rowspan=2>Leak<td rowspan=2>8<td>Ring<td>3<td>4<tr><td>Bolt<td>2<td>6</table>"
    )
    assert rows(read(page.encode(), "pump.xls")) == [LEAK, ("Leak", 8, 2, 6)]


def test_the_same_failures_rated_again_are_not_counted_twice():
    head = "Failure mode|Cause|S|O|D\n"
    document = from_sheets({"Before": f"{head}Leak|Ring|8|3|4", "After": f"{head}Leak|Less|8|1|2"})
    assert rows(document) == [LEAK]
    assert warned(document, "“After” (the same failures again)")


@pytest.mark.parametrize("name", ["Sample preparation", "Copy milling", "Old plant"])
def test_a_trade_is_no_example_or_old_copy(name):
    assert rows(from_sheets({"Pump": SEAL, name: PRESS})) == [LEAK, CRACK, DENT]


def test_twin_lines_with_their_own_ratings_are_both_read_and_a_lower_scale_is_noticed():
    other = PRESS.replace("5|7|2", "5|4|2").replace("3|2|2", "3|1|2")
    document = from_sheets({"Line 1": PRESS, "Line 2": other})
    assert len(rows(document)) == 4
    assert warned(document, "No rating is above 5 in “Line 2”")


def markdown(**tables):
    def table(drawing):
        first, *rest = (f"|{line}|" for line in drawing.split("\n"))
        return "\n".join([first, "|-" * (first.count("|") - 1) + "|", *rest])

    return read("".join(f"## {k}\n\n{table(v)}\n\n" for k, v in tables.items()).encode(), "f.md")


def test_a_short_page_takes_the_roles_that_the_others_show():
    head = "Failure mode|S|O|D|Mitigation\n"
    document = markdown(
        Pumps=f"{head}Leak|8|3|4|Seal the joint\nRust|4|2|6|Paint the frame",
        Presses=f"{head}Crack|5|7|2|Critical: polish the die",
    )
    assert [action.fields["name"] for action in document.actions()][2:] == [
        "Critical: polish the die"
    ]


def test_a_heading_names_the_failure_above_a_table_of_only_its_ratings():
    document = markdown(Leak="S|O|D|RPN\n8|3|4|96", Crack="S|O|D|RPN\n5|7|2|70")
    assert rows(document) == [("Leak", 8, 3, 4), ("Crack", 5, 7, 2)]
    assert warned(document, "Text outside the tables is not read")


def test_a_table_labelled_as_old_stays_out_but_not_one_about_old_things():
    head = "Failure mode|S|O|D\n"
    tables = {"Old pumps": f"{head}Leak|8|3|4", "Presses (obsolete)": f"{head}Crack|5|7|2"}
    document = markdown(**tables)
    assert rows(document) == [("Leak", 8, 3, 4)]
    assert warned(document, "Presses (obsolete)", "older revision")


def test_a_key_whose_levels_run_across_is_no_fmea():
    document = markdown(
        Scales="Rating|1|2-5|6-10\nSeverity|No effect|Minor|Fatal\nOccurrence|Rare|Likely|Certain",
        Failures="Failure mode|S|O|D\nLeak|8|3|4",
    )
    assert warned(document, "“Scales” (a key to the ratings)")
    assert document.criteria["severity"] == ["No effect", *["Minor"] * 4, *["Fatal"] * 5]
