"""What real spreadsheets have in them, and what the reader says about it."""

from datetime import date
from pathlib import Path

import pytest

from apps.exchange.sheets.cells import UNREAD
from apps.methods.errors import Invalid
from tests.exchange.sheets.making import (
    from_csv,
    from_xlsx,
    read,
    roles,
    rows,
    saved,
    warned,
    workbook,
)

HEAD = "Failure mode|Cause|S|O|D"
LEAK = ("Leak", 8, 3, 4)


def test_a_title_block_goes_into_the_form_header():
    document = from_xlsx(
        f"|Design FMEA\n|Customer:|Acme\n|Fill in every row\n\n|{HEAD}\n|Leak|Ring|8|3|4"
    )
    assert (document.fields["kind"], document.fields["customer"]) == ("design", "Acme")
    assert "Fill in every row" in document.fields["description"]
    assert rows(document) == [LEAK]


def test_the_filled_sheet_is_read_and_the_other_candidates_are_named():
    book = workbook(
        Scales="Rating|Severity|Occurrence|Detection\n1|None|Never|Certain",
        Example=f"{HEAD}\nA|a|1|2|3\nB|b|2|3|4",
        Spare=HEAD,
        Pump=f"{HEAD}\nLeak|Ring|8|3|4",
    )
    document = read(saved(book), "f.xlsx")
    assert rows(document) == [LEAK]
    assert warned(document, "“Pump” was read", "Example", "Spare")


def test_the_worksheet_is_preferred_to_its_own_ranking():
    book = workbook(Top="Failure mode|S|O|D\nLeak|8|3|4", Pump=f"{HEAD}\nLeak|Ring|8|3|4")
    assert read(saved(book), "f.xlsx").causes()[0].fields["name"] == "Ring"


def test_an_rpn_formula_without_a_result_needs_no_warning():
    document = from_xlsx(f"{HEAD}|RPN\nLeak|Ring|8|3|4|=C2*D2*E2")
    assert (rows(document), document.warnings) == ([LEAK], [])


@pytest.mark.parametrize("content", ["#REF!", "#N/A", "=Scales!B2"])
def test_an_error_or_an_unsaved_result_is_reported_and_not_taken_as_above(content):
    document = from_xlsx(f"{HEAD}\nLeak|Ring|8|3|4\n|Bolt|{content}|2|6\nCrack|{content}|5|7|2")
    assert rows(document) == [LEAK, ("Leak", None, 2, 6), ("Crack", 5, 7, 2)]
    assert warned(document, "C3", content)
    assert warned(document, "B4", content)


def test_an_error_in_an_open_document_is_reported():
    document = read((Path(__file__).parent / "error.ods").read_bytes(), "error.ods")
    assert rows(document) == [LEAK, ("Leak", None, 2, 6)]
    assert warned(document, "C3", "#DIV/0!")


@pytest.mark.parametrize("second", ["S|O|D", "New Sev|New Occ|New Det", "sev_1|occ_1|det_1"])
def test_a_second_block_of_ratings_is_after_action(second):
    document = from_csv(f"{HEAD}|Action|{second}\nLeak|Ring|8|3|4|Swap|7|1|2")
    assert (rows(document), rows(document, "after")) == ([LEAK], [("Leak", 7, 1, 2)])


def test_rows_that_disagree_on_the_severity_after_action_get_the_highest():
    document = from_csv(f"{HEAD}|Action|S|O|D\nLeak|Ring|8|3|4|Swap|6|1|2\n|Bolt||2|6|Glue|7|1|3")
    assert rows(document, "after") == [("Leak", 7, 1, 2), ("Leak", 7, 1, 3)]
    assert warned(document, "G2", "highest")


def test_of_two_detection_columns_the_one_with_numbers_is_the_rating():
    found = roles("Failure mode|Severity|Occurrence|Detection|Detection\nLeak|8|3|Gauge|4")
    assert found[3:] == ["detection_control", "detection"]


@pytest.mark.parametrize("mark", ["", "^^", '"', "〃"])
def test_step_mode_effect_and_severity_are_filled_downward(mark):
    document = from_xlsx(
        "Step|Failure mode|Effect|S|Cause|O|D\nSeal|Leak|Puddle|8|Ring|3|4\n"
        + f"{mark}|" * 4
        + "Bolt|2|6"
    )
    assert rows(document) == [LEAK, ("Leak", 8, 2, 6)]
    assert len(list(document.modes())) == 1


def test_a_blank_occurrence_is_never_invented():
    document = from_csv(f"{HEAD}\nLeak|Ring|8|3|4\n|Bolt|||6")
    assert rows(document) == [LEAK, ("Leak", 8, None, 6)]
    assert warned(document, "D3", "no occurrence")


def test_a_severity_does_not_spill_into_the_next_failure_mode():
    document = from_csv(f"{HEAD}\nLeak|Ring|8|3|4\nCrack|Die||7|2")
    assert rows(document) == [LEAK, ("Crack", None, 7, 2)]
    assert warned(document, "C3", "no severity")


def test_each_row_keeps_the_severity_that_the_file_gives_it():
    assert rows(from_csv(f"{HEAD}\nLeak|Ring|8|3|4\nLeak|Bolt|6|2|6")) == [LEAK, ("Leak", 6, 2, 6)]


def test_a_line_with_only_an_effect_adds_it_to_the_mode_above():
    document = from_csv("Failure mode|Effect|S|Cause|O|D\nLeak|Puddle|6|Ring|3|4\n|Fire|9")
    ((_, mode),) = document.modes()
    assert [effect.fields["name"] for effect in mode.effects] == ["Puddle", "Fire"]
    assert rows(document) == [("Leak", 9, 3, 4)]


def test_skipped_lines_are_reported_and_unrated_failures_kept():
    document = from_xlsx(
        f"{HEAD}\nSealing|<<|<<|<<|<<\nLeak|Ring|8|3|4\n{HEAD}\nRust|Rain\n\nNote: ask Ana"
    )
    assert rows(document) == [LEAK, ("Rust", None, None, None)]
    assert document.processes[0].fields["name"] == "Sealing"
    assert all(warned(document, place, "skipped") for place in ("A2", "A4", "A7"))


def test_small_ratings_stay_on_the_ten_point_scale_with_a_warning():
    document = from_csv(f"{HEAD}\nLeak|Ring|4|3|2")
    assert document.settings.scale == 10
    assert warned(document, "1–5")


@pytest.mark.parametrize("value", ["11", "0", "2.5", "30%", "High", "3-4"])
def test_what_is_no_rating_is_reported_and_kept(value):
    document = from_csv(f"{HEAD}\nLeak|Ring|8|3|4\nCrack|Die|5|{value}|2")
    assert rows(document)[1] == ("Crack", 5, None, 2)
    assert warned(document, "D3", value)
    assert document.causes()[1].fields["extra"] == {UNREAD: f"O: {value}"}


def test_no_cell_of_a_column_of_percentages_is_a_rating():
    lines = [f"Leak|Cause {n}|8|{n}|4" for n in (5, 20, 50, 90)]
    assert {row[2] for row in rows(from_csv("\n".join([HEAD, *lines])))} == {None}


def test_a_stated_rpn_that_is_not_the_product_is_reported():
    assert warned(from_csv(f"{HEAD}|RPN\nLeak|Ring|8|3|4|90"), "F2", "90", "96")


def test_a_priority_that_is_no_rpn_is_kept_as_a_column():
    document = from_csv(f"{HEAD}|Priority\nLeak|Ring|8|3|4|1")
    assert (document.extra_columns, document.warnings) == (["Priority"], [])


def test_a_row_whose_cells_have_slipped_is_left_unrated():
    document = read(b"Failure mode,Cause,S,O,D\nLeak,Ring,8,3,4\nCrack,Die, cold,5,7,2\n")
    assert rows(document) == [LEAK, ("Crack", None, None, None)]
    assert warned(document, "C3", "slipped")


def test_an_unknown_column_is_kept():
    document = from_csv(f"{HEAD}|Supplier\nLeak|Ring|8|3|4|Acme")
    assert document.causes()[0].fields["extra"] == {"Supplier": "Acme"}


def test_the_product_finds_a_rating_with_an_unknown_heading():
    document = from_csv(
        "Failure mode|Severity|Shift|Qx|Detection|RPN\nLeak|8|1|3|4|96\nA|5|2|7|2|70"
    )
    assert rows(document) == [LEAK, ("A", 5, 7, 2)]


def test_an_order_of_ratings_that_is_guessed_is_reported():
    document = from_csv("Failure mode|K1|K2|K3|RPN\nLeak|8|3|4|96\nA|5|7|2|70")
    assert warned(document, "B as S, C as O, D as D")


def test_a_rival_for_a_rating_is_reported():
    document = from_csv("Failure mode|Plant severity|User severity|O|D\nLeak|8|4|3|4")
    assert warned(document, "Column B", "could also be C")


def test_ratings_that_cannot_be_told_are_asked_for_and_can_be_named():
    drawing = "Failure mode|Cause|K1|K2|K3\nLeak|Ring|3|8|4"
    with pytest.raises(Invalid, match=r"cannot be told.*A = Failure mode.*C \(“K1”\)"):
        from_csv(drawing)
    columns = {"D": "severity", "k1": "occurrence", "E": "detection"}
    assert rows(from_csv(drawing, columns=columns)) == [LEAK]


def test_the_sheet_can_be_named():
    data = saved(workbook(One=f"{HEAD}\nA|a|9|2|3\nB|b|2|3|4", Two=f"{HEAD}\nLeak|Ring|8|3|4"))
    assert rows(read(data, "f.xlsx", sheet="two")) == [LEAK]
    with pytest.raises(Invalid, match="there are “One”, “Two”"):
        read(data, "f.xlsx", sheet="Three")


def test_the_header_row_can_be_named():
    drawing = "Draft\naa|bb|cc|dd\nLeak|8|3|4"
    with pytest.raises(Invalid, match="Name the header row"):
        from_csv(drawing)
    columns = {"A": "mode", "B": "severity", "C": "occurrence", "D": "detection"}
    assert rows(from_csv(drawing, header_row=2, columns=columns)) == [LEAK]


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"Z": "cause"}, "no column “Z”"), ({"A": "cause", "B": "cause"}, "cannot both")],
)
def test_an_impossible_correction_is_refused(columns, message):
    with pytest.raises(Invalid, match=message):
        from_csv(f"{HEAD}\nLeak|Ring|8|3|4", columns=columns)


def test_the_scale_can_be_named():
    document = from_csv(f"{HEAD}\nLeak|Ring|4|3|2\nA|a|5|7|2", scale=5)
    assert (document.settings.scale, rows(document)[1]) == (5, ("A", 5, None, 2))
    assert warned(document, "D3", "1 to 5")


@pytest.mark.parametrize(
    ("order", "due"), [("", None), ("dmy", date(2031, 4, 3)), ("mdy", date(2031, 3, 4))]
)
def test_an_ambiguous_date_needs_its_order(order, due):
    document = from_csv(f"{HEAD}|Action|Due\nLeak|Ring|8|3|4|Swap|03/04/2031", date_order=order)
    assert document.actions()[0].fields["due_date"] == due
    assert warned(document, "G2", "day/month") == (not order)


@pytest.mark.parametrize(("mark", "cost"), [("", None), (".", 1250), (",", 1.25)])
def test_an_ambiguous_amount_needs_its_decimal_mark(mark, cost):
    document = from_csv(f"{HEAD}|Internal cost\nLeak|Ring|8|3|4|1,250", decimal_mark=mark)
    assert document.causes()[0].fields.get("internal_cost") == cost
    assert warned(document, "F2") == (not mark)


def test_the_encoding_can_be_named():
    data = "Failure mode,S,O,D\nΔιαρροή,8,3,4".encode("cp1253")
    assert rows(read(data, encoding="cp1253")) == [("Διαρροή", 8, 3, 4)]
    assert warned(read(data), "not UTF-8")
    with pytest.raises(Invalid, match="not a known encoding"):
        read(data, encoding="greekish")
