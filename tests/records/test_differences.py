import copy

from apps.exchange.dossier import Dossier
from apps.exchange.project_file.reading import read_project
from apps.records.differences import compare, edited_first
from tests.support.bracket import Bracket
from tests.support.teams import project_file


def compared(content, edit):
    newer = copy.deepcopy(content)
    edit(newer)
    return compare(*(Dossier.of(read_project(copy.deepcopy(each))) for each in (content, newer)))


def bonding():
    line = {"key": "weigh", "measurement": "Scale", "frequency": "Each batch"}
    dose = {"key": "dose", "name": "Dose", "class": "CC", "lines": [line]}
    functions = [{"key": "bond", "name": "Bond", "characteristics": [dose]}]
    modes = [{"name": "Weak", "causes": [{"ref": "R1", "name": "Clogged"}]}]
    step = {"name": "Bonding", "functions": functions, "failure_modes": modes}
    return project_file(processes=[step])


def dose_of(content):
    return content["processes"][0]["functions"][0]["characteristics"][0]


def test_only_the_field_that_changed_in_a_control_is_listed():
    whole, rows = compared(bonding(), lambda it: dose_of(it)["lines"][0].update(frequency="Weekly"))
    assert [(d.what, d.label, d.old, d.new) for d in whole] == [
        ("Production control of “Dose” in Bonding: Frequency", "Frequency", "Each batch", "Weekly")
    ]
    assert rows == []


def test_a_renamed_characteristic_is_still_the_same_one():
    whole, _ = compared(bonding(), lambda it: dose_of(it).update({"name": "Mass", "class": "SC"}))
    assert {d.part for d in whole} == {"Characteristic “Mass” in Bonding"}
    assert [(d.label, d.old, d.new) for d in whole] == [
        ("Name", "Dose", "Mass"),
        ("Class", "CC", "SC"),
    ]


def test_a_removed_control_shows_what_it_said():
    whole, _ = compared(bonding(), lambda it: dose_of(it)["lines"].clear())
    assert [(d.label, d.old, d.new) for d in whole] == [
        ("Measuring technique", "Scale", ""),
        ("Frequency", "Each batch", ""),
        ("Phase", "Production", ""),
    ]


def test_a_row_that_only_crossed_the_cut_comes_after_the_edited_ones():
    """The RPNs are 5 × 6 × 5 = 150 and 5 × 2 × 2 = 20. The limit rises from 100 to 200."""
    ratings = {"R1": (6, 5), "R2": (2, 2)}
    causes = [
        {"ref": r, "name": r, "occurrence": o, "detection": d} for r, (o, d) in ratings.items()
    ]
    content = project_file({"name": "Crack", "severity": 5, "causes": causes})
    content["settings"] = {"cut_rule": "limit", "cut_value": 100}

    def edit(it):
        it["settings"]["cut_value"] = 200
        it["processes"][0]["failure_modes"][0]["causes"][1]["detection"] = 3

    _, rows = compared(content, edit)
    assert [(row.ref, row.state, row.derived) for row in edited_first(rows)] == [
        ("R2", "changed", False),
        ("R1", "changed", True),
    ]


def test_the_page_sets_derived_changes_apart(ana, api, pages):
    """R1 and R2 have 5 × 6 × 5 = 150 and 5 × 3 × 4 = 60."""
    team = Bracket.rated(ana, api, severity=5)
    team.send("patch", "", {"settings": {"cut_rule": "limit", "cut_value": 100}})
    team.send("post", "releases/", {"reason": "Trial"})
    team.send("patch", "", {"settings": {"cut_value": 200}})
    team.send("patch", f"causes/{team.row('R3').pk}/", {"name": "Dropped"})
    text = pages(ana).get(f"{team.url}releases/compare/").text
    places = [text.index(each) for each in ("R3 Dent", "only a result moved", "R1 Crack")]
    assert places == sorted(places)
    assert text.count("Result only") == 1
