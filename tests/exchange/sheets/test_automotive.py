"""What the AIAG & VDA form has beyond the classic one."""

import pytest

from tests.exchange.sheets.making import from_csv, from_xlsx, warned

HEAD = "Failure mode|Effect|S|Cause|O|D|Class\n"


def classed(*classes):
    lines = (f"Weld cracks|Seat loosens|8|Cause {n}|3|4|{each}" for n, each in enumerate(classes))
    return from_xlsx(HEAD + "\n".join(lines))


def classes(document):
    return [mode.fields["classification"] for _, mode, _ in document.rows()]


def effects(document):
    modes = (mode for step in document.processes for mode in step.modes)
    return [(e.fields["name"], e.fields.get("affects")) for mode in modes for e in mode.effects]


def test_a_blank_class_takes_its_failure_modes_with_a_warning():
    document = classed("CC", "")
    assert classes(document) == ["CC", "CC"]
    assert len(document.processes[0].modes) == 1
    assert warned(document, "G3", "“CC”", "does not show")


@pytest.mark.parametrize("second", ["CC", "^^", '"'])
def test_a_class_that_the_row_shows_needs_no_warning(second):
    document = classed("CC", second)
    assert classes(document) == ["CC", "CC"]
    assert not warned(document, "class")


@pytest.mark.parametrize("shown", [["CC", "SC", ""], ["", "SC"], ["", "SC", "", "SC"]])
def test_rows_that_differ_in_class_keep_their_own_with_a_warning(shown):
    document = classed(*shown)
    assert classes(document) == shown
    assert warned(document, "G3", "“SC”", "another of the same name")


def test_a_class_on_a_later_line_is_reported_for_the_rows_above():
    document = from_csv(
        HEAD + "Weld cracks|Seat loosens|8|Low current|3|4|\n|||Worn tip|2|4|\n|Rattle|4||||SC"
    )
    assert classes(document) == ["SC", "SC"]
    assert warned(document, "G2", "“SC”", "does not show")
    assert not warned(document, "G3")


def test_the_standard_header_fills_its_fields():
    document = from_xlsx(
        "Company Name:|Seatworks||Manufacturing Location:|Hall 4\n"
        "Model Year(s) / Program(s):|2031 K7||Confidentiality Level:|Proprietary\n"
        f"{HEAD}Weld cracks|Seat loosens|8|Low current|3|4|"
    )
    names = ("company", "location", "model_year", "confidentiality", "description")
    assert [document.fields[n] for n in names] == [
        "Seatworks",
        "Hall 4",
        "2031 K7",
        "Proprietary",
        "",
    ]


def test_a_warning_gives_each_cell_its_own_figures():
    head = "Failure mode|S|O|D|AP|RPN\n"
    good = "Dent|2|2|2|L|8\n" * 3
    document = from_csv(f"{head}Crack|10|8|8|M|600\nBurr|2|2|2|H|9\n{good}")
    assert warned(document, "E2", "Likewise E3 (H stated, L used).")
    assert warned(document, "F2", "Likewise F3 (9 stated, 8 used).")
    many = from_csv(f"{head}Crack|10|8|8|M|640\n" + "Burr|2|2|2|H|8\n" * 9)
    assert warned(many, "Likewise E3–E11, each with its own values.")


def test_a_label_says_whom_an_effect_hits():
    document = from_xlsx(
        f"{HEAD}Weld cracks|Your plant: Rework (4)¶Ship-to plant: Sorting (6)¶"
        "End user: Seat loosens (8)|8|Low current|3|4|\n"
        "Spatter|END USER: Snags cloth|3|Dirt|3|4|"
    )
    assert effects(document) == [
        ("Rework", "own_plant"),
        ("Sorting", "next_plant"),
        ("Seat loosens", "end_user"),
        ("Snags cloth", "end_user"),
    ]


@pytest.mark.parametrize("text", ["Your plant: rework; end user: noise", "Gap: too wide"])
def test_other_effects_keep_their_whole_text(text):
    assert effects(from_xlsx(f"{HEAD}Weld cracks|{text}|8|Dirt|3|4|")) == [(text, None)]


def test_an_issue_number_is_the_ref():
    document = from_xlsx(f"Issue #|{HEAD}17|Weld cracks|Seat loosens|8|Low current|3|4|")
    assert [cause.ref for cause in document.causes()] == ["17"]
