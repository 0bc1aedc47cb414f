"""Headings and grades that no word of the vocabulary names outright."""

import pytest

from tests.exchange.sheets.making import from_csv, roles, rows, warned

EXPECTED = [("Leak", 8, 3, 4), ("Crack", 5, 7, 2)]


@pytest.mark.parametrize("headings", ["Gravit.|Proba.|Détec.", "Seve|Likeli. (1-10)|Detectab"])
def test_a_factors_name_may_be_cut_short(headings):
    document = from_csv(f"Failure mode|Cause|{headings}\nLeak|Ring|8|3|4\nCrack|Die|5|7|2")
    assert rows(document) == EXPECTED
    assert warned(document, "read as the occurrence", "guess")


def test_a_second_factor_shows_itself_by_the_product():
    document = from_csv("""
        Failure mode|Cause|Crew|Severity|Odds|RPN
        Leak|Ring|2|8|3|24
        Crack|Die|4|5|7|35
    """)
    assert rows(document) == [("Leak", 8, 3, None), ("Crack", 5, 7, None)]
    assert warned(document, "E (“Odds”)", "guess")


def test_the_one_column_of_ratings_beside_s_and_d_is_guessed_to_be_o():
    drawing = "Failure mode|Severity|{}|Detection\nLeak|8|3|4\nCrack|5|7|2"
    document = from_csv(drawing.format("Habitualness"))
    assert rows(document) == EXPECTED
    assert warned(document, "Habitualness", "guess")
    assert rows(from_csv(drawing.format("Plant severity")))[0][2] is None


def test_a_spare_column_is_not_taken_for_detection():
    document = from_csv("Failure mode|Severity|Occurrence|Crew\nLeak|8|3|4\nCrack|5|7|2")
    assert [row[3] for row in rows(document)] == [None, None]


def test_c_is_critical_only_beside_high_medium_or_low():
    drawing = "Failure mode|Severity|Occurrence\nLeak|C|L\nCrack|{}|H\nBurr|{}|M"
    document = from_csv(drawing.format("H", "M"))
    assert [row[1] for row in rows(document)] == [4, 3, 2]
    assert warned(document, "“C” as 4")
    assert [row[1] for row in rows(from_csv(drawing.format("A", "B")))] == [None] * 3


def test_what_is_done_at_present_is_guessed_to_be_a_control():
    drawing = "Failure mode|S|O|D|Present practice|Action\nLeak|8|3|4|Soap test each hour|Seal it"
    assert roles(drawing)[4] == "detection_control"
    assert warned(from_csv(drawing), "guesses", "Present practice")
    controlled = drawing.replace("|Action", "|Detection control")
    assert roles(controlled)[5] == "detection_control"


def test_the_numbers_of_actions_are_no_actions():
    document = from_csv("Failure mode|Action no.|S|O|D\nLeak|A-1|8|3|4\nCrack|A-2|5|7|2")
    assert (document.actions(), document.extra_columns) == ([], ["Action no."])


def test_text_ahead_of_the_failure_mode_may_be_the_step():
    drawing = """
        Whereabouts|Failure mode|Effect|Cause|S|O|D|Action
        Under the pump|Leak|Puddle|Ring|8|3|4|Seal it
    """
    assert warned(from_csv(drawing), "Whereabouts", "may hold the process step")
    assert from_csv(drawing, columns={"A": "process"}).warnings == []


@pytest.mark.parametrize("heading", ["잔여 RPN", "残余RPN", "Остаточный RPN", "RPN residuo"])
def test_a_lone_residual_rpn_is_reported_in_any_language(heading):
    document = from_csv(f"Failure mode|S|O|D|RPN|Action|{heading}\nLeak|8|3|4|96|Seal it|16")
    assert warned(document, heading, "does not lower the risk")


@pytest.mark.parametrize("heading", ["実施済み対策", "Acciones aplicadas", "Wdrożone działania"])
def test_actions_that_only_their_heading_calls_done_are_reported_in_any_language(heading):
    document = from_csv(f"Failure mode|S|O|D|{heading}\nLeak|8|3|4|Seal it")
    assert [action.fields["status"] for action in document.actions()] == ["completed"]
    assert warned(document, "E2", "counts as completed")


def test_an_effect_on_the_system_is_no_item():
    drawing = """
        Failure mode|Local effect|System level effect|S|O|D
        Leak|Puddle under the pump|The line stops|8|3|4
    """
    assert roles(drawing)[:3] == ["mode", "further_effect", "effect"]
