"""Roles and ratings that the cells tell when the headings do not."""

import pytest

from tests.exchange.sheets.making import from_csv, roles, rows, warned


def statuses(document):
    return [action.fields["status"] for action in document.actions()]


def test_words_tell_their_factor_under_unknown_headings():
    document = from_csv("""
        Failure mode|Cause|Rhythm|Weight|Spotting
        Leak|Ring|Rare|Catastrophic|Easy
        Crack|Die|Frequent|Minor|Hard
    """)
    assert rows(document) == [("Leak", 2, 1, 1), ("Crack", 1, 2, 2)]
    assert warned(document, "“Weight”", "read as the severity", "guess")


def test_low_and_high_tell_no_factor():
    assert roles("Failure mode|Cause|Effort\nLeak|Ring|Low\nCrack|Die|High")[2] == "extra"


def test_a_plainly_headed_column_keeps_its_role_whatever_its_words():
    drawing = "Failure mode|Cause|Classification\nLeak|Ring|Critical\nCrack|Die|Minor"
    assert roles(drawing)[2] == "classification"


def test_the_one_column_of_grades_between_s_and_d_is_guessed_to_be_o():
    drawing = "Failure mode|Severity|Rhythm|Detection\nLeak|High|Low|Easy\nCrack|Low|High|Hard"
    assert roles(drawing) == ["mode", "severity", "occurrence", "detection"]
    assert warned(from_csv(drawing), "Rhythm", "guess")


STEPS = """
    ID|{}|Failure mode|Effect|Cause|S|O|D
    F1|Pump|Leak|Puddle|Ring|8|3|4
    F2||Noise|Complaint|Bearing|4|3|4
    F3|Tank|Crack|Puddle|Frost|5|7|2
"""


def test_short_names_ahead_of_the_failure_mode_are_guessed_to_be_the_steps():
    document = from_csv(STEPS.format("Whereabouts"))
    assert [step.fields["name"] for step in document.processes] == ["Pump", "Tank"]
    assert warned(document, "guesses", "Whereabouts", "process step")


def test_a_category_is_no_step():
    assert roles(STEPS.format("Category"))[1] == "extra"


def test_a_machine_ahead_of_the_component_is_its_parent():
    drawing = "Machine|Maker|Component|Failure mode|S|O|D\nPress|Acme|Pump|Leak|8|3|4"
    assert roles(drawing)[:3] == ["item", "extra", "process"]


@pytest.mark.parametrize(
    "heading", ["Action to be taken", "Actions taken or planned", "Ações a serem tomadas"]
)
def test_an_action_that_is_yet_to_be_taken_is_open(heading):
    assert statuses(from_csv(f"Failure mode|S|O|D|{heading}\nLeak|8|3|4|Seal it")) == ["open"]


def test_a_cell_or_a_date_outweighs_a_heading_that_calls_actions_done():
    drawing = "Failure mode|S|O|D|Action taken|{}\nLeak|8|3|4|{}|\nCrack|5|7|2|Heat it|{}"
    assert statuses(from_csv(drawing.format("Note", "Planned: a seal", ""))) == [
        "open",
        "completed",
    ]
    dated = from_csv(drawing.format("Completion date", "Seal it", "2030-01-20"))
    assert statuses(dated) == ["open", "completed"]
    assert warned(dated, "E2", "counts as open")


@pytest.mark.parametrize("headings", ["Severity|Probability", "S|P"])
def test_a_level_may_be_the_factors_letter_and_a_number(headings):
    document = from_csv(f"Failure mode|Cause|{headings}\nLeak|Ring|S4|P1\nCrack|Die|S2|P3")
    assert rows(document) == [("Leak", 4, 1, None), ("Crack", 2, 3, None)]
    assert warned(document, "severity", "the highest as the worst")


@pytest.mark.parametrize("levels", [("P1", "P2"), ("S0", "S2")])
def test_other_letters_and_levels_from_zero_are_left_to_the_user(levels):
    drawing = "Failure mode|Cause|Severity|Occurrence\nLeak|Ring|{}|3\nCrack|Die|{}|2"
    assert [row[1] for row in rows(from_csv(drawing.format(*levels)))] == [None, None]


def test_two_letters_beside_a_failure_mode_are_headings_enough():
    document = from_csv("Failure mode|L|I\nLeak|2|5\nCrack|4|3")
    assert rows(document) == [("Leak", 5, 2, None), ("Crack", 3, 4, None)]


def test_of_several_unknown_columns_the_first_with_names_is_the_step():
    drawing = """
        Type|Ingredient|Job|Failure mode|S|O|D
        Dry|Flour|Gives body|Lumps|8|3|4
        Wet|Water|Binds|Too cold|5|7|2
    """
    assert roles(drawing)[:3] == ["extra", "process", "extra"]


def test_a_column_that_is_s_times_o_is_no_third_rating():
    document = from_csv("Failure mode|S|O|Tally\nLeak|3|2|6\nCrack|2|2|4\nBurr|1|3|3")
    assert document.profile.keys == ("severity", "occurrence")
    assert document.extra_columns == []


def test_a_department_owns_the_action_that_it_follows():
    assert roles("Failure mode|S|O|D|Action|Department\nLeak|8|3|4|Seal it|Tooling")[5] == "owner"
    assert roles("Failure mode|Department|S|O|D|Action\nLeak|Tooling|8|3|4|Seal it")[1] == "extra"


def test_a_hint_in_a_heading_makes_no_effects_of_variables():
    drawing = "Failure mode|S|O|D|{}\nLeak|8|3|4|oil_loss\nCrack|5|7|2|line_stop"
    assert roles(drawing.format("Impact on the variable"))[4] == "extra"
    assert roles(drawing.format("Effect"))[4] == "effect"


def test_one_measure_is_an_action_in_russian_too():
    assert roles("Отказ|Последствие|Мера\nТечь|Лужа на полу|Заменить кольцо")[2] == "action"


def test_a_cell_that_declines_to_act_is_the_reason_for_no_action():
    document = from_csv("""
        Failure mode|S|O|D|Action
        Leak|8|3|4|None needed. The tray catches it
        Crack|5|7|2|No action without a permit
    """)
    assert [a.fields["name"] for a in document.actions()] == ["No action without a permit"]
    assert document.causes()[0].fields["no_action_reason"] == "None needed. The tray catches it"


def test_what_the_system_does_is_no_action_of_the_team():
    drawing = "Failure mode|S|O|D|Detection method|System response\nLeak|8|3|4|Float|Pump stops"
    assert roles(drawing)[4:] == ["detection_control", "prevention_control"]


def test_a_test_after_the_action_is_its_evidence_and_no_prevention():
    drawing = (
        "Failure mode|Effect|Detection|Action|Test\nLeak|Puddle|A float|Seal it|Soak for a day"
    )
    assert roles(drawing)[2:] == ["detection_control", "action", "evidence"]


def test_a_step_behind_the_failure_mode_is_a_guess_unless_plainly_headed():
    drawing = "Failure mode|S|O|D|{}\nLeak|8|3|4|The pump"
    assert warned(from_csv(drawing.format("System behaviour")), "guesses", "process step")
    assert from_csv(drawing.format("Component")).warnings == []


def test_ratings_after_an_action_that_is_only_recommended_are_reported():
    drawing = "Failure mode|S|O|D|Recommended action|S|O|D\nLeak|8|3|4|Seal it|8|1|2"
    assert warned(from_csv(drawing), "count as achieved")


@pytest.mark.parametrize(
    "heading", ["Mevcut önlemler", "Azioni attuali", "Текущие меры", "既存対策"]
)
def test_existing_measures_are_controls_in_any_language(heading):
    drawing = f"Failure mode|S|O|D|{heading}|Action\nLeak|8|3|4|Soap test each hour|Seal it"
    assert roles(drawing)[4:] == ["detection_control", "action"]
