"""Tables with fewer ratings, finer ratings or more levels than the forms have."""

import pytest

from tests.exchange.sheets.making import from_csv, roles, rows, warned


def test_the_letters_of_s_and_d_head_a_table_without_o():
    document = from_csv("Failure|S|D\nSeal leaks|8|3\nShaft snaps|9|6")
    assert rows(document) == [("Seal leaks", 8, None, 3), ("Shaft snaps", 9, None, 6)]
    assert warned(document, "No column was found for occurrence")


def rated(heading, values):
    lines = (f"Leak {n}|8|{value}|4" for n, value in enumerate(values))
    return f"Failure mode|Severity|{heading}|Detection\n" + "\n".join(lines)


@pytest.mark.parametrize("whole", [[3], [3, 6, 6]])
def test_halves_leave_the_whole_ratings_beside_them_rated(whole):
    drawing = rated("Occurrence", [*whole, 4.5, 4.5, 2.5])
    document = from_csv(drawing)
    assert [row[2] for row in rows(document)] == [*whole, None, None, None]
    assert warned(document, "“4.5”")
    mapped = from_csv(drawing, words={"occurrence:4.5": 5, "occurrence:2.5": 3})
    assert [row[2] for row in rows(mapped)] == [*whole, 5, 5, 3]


def test_small_percentages_are_still_no_ratings():
    document = from_csv(rated("Occurrence %", [3, 4.5, 4.5, 2.5]))
    assert [row[2] for row in rows(document)] == [None] * 4


def test_a_test_is_no_prevention_control_wherever_it_stands():
    drawing = (
        "Failure mode|S|O|D|Controls|Verified by|Action\n"
        "Seal leaks|8|3|4|Pressure check|Rig run 4|Change the ring"
    )
    assert roles(drawing)[4:] == ["detection_control", "extra", "action"]


def test_a_functional_unit_is_a_level_under_the_system():
    drawing = "System|Functional unit|Function|Failure mode|S|O|D\nPump|Drive|Turns|Stalls|8|3|4"
    assert roles(drawing)[:3] == ["item", "process", "function"]


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (
            "Phase|Assembly|Part|Failure mode|S|O|D\nTaxi|Gear|Tyre|Bursts|8|3|4",
            "extra item process mode",
        ),
        (
            "Phase|Assembly|Failure mode|Part|S|O|D\nTaxi|Gear|Bursts|Tyre|8|3|4",
            "extra item mode process",
        ),
        ("Phase|Part|Failure mode|S|O|D\nMount|Tyre|Bursts|8|3|4", "process work_element mode"),
    ],
)
def test_a_phase_is_the_step_unless_two_levels_of_parts_are_named(drawing, expected):
    assert roles(drawing)[:-3] == expected.split()


def test_a_level_that_gets_no_role_is_named():
    document = from_csv(
        "System|Subsystem|Component|Failure mode|Effect|Cause|S|O|D|Action\n"
        "Lift|Door|Roller|Seizes|Door sticks|Dust|8|3|4|Add a cover"
    )
    (unused,) = (column for column in document.columns_read if column["role"] == "extra")
    assert unused["could_be"] == "item"
    assert warned(document, unused["heading"], "may hold the parent item")
