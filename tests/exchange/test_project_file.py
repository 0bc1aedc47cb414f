import copy
import json
import random

import pytest

from apps.exchange.loading import load_document
from apps.exchange.project_file.reading import read_project, read_project_file
from apps.exchange.project_file.writing import project_content
from apps.exchange.score_command import run
from apps.exchange.storing import import_project
from apps.exchange.studies import study_of
from apps.methods import report
from apps.methods.errors import Invalid
from apps.methods.evaluation import evaluate
from apps.projects.access import seats_of
from tests.support.processes import ROOT
from tests.support.teams import EXAMPLES, Team, example_content, project_file

CASES = [*EXAMPLES.glob("*.json"), ROOT / "tests/cases/beliefs.json"]


def without_ids(value):
    if isinstance(value, dict):
        return {k: without_ids(item) for k, item in value.items() if k not in ("id", "process_id")}
    return [without_ids(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_file_its_stored_project_and_its_export_score_alike(ana, path):
    team = Team.on_file(ana, json.loads(path.read_text()))
    documents = (
        read_project_file(path.read_bytes()),
        read_project(project_content(load_document(team.id))),
    )
    stored = without_ids(report.results(team.outcome()))
    for document in documents:
        assert without_ids(report.results(evaluate(study_of(document)))) == stored


def test_a_file_lets_in_nobody_but_its_importer(team):
    copied = import_project(team.cy, read_project(project_content(load_document(team.id))), "copy")
    assert list(copied.members.exclude(user=None).values_list("key", "role")) == [
        ("cy", "facilitator")
    ]
    assert seats_of(team.ana).count() == 1


MODE = "processes[0].failure_modes[0]"


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ({"severity": 11}, f"{MODE}.severity: 11 is off the 1–10 scale"),
        ({"severity": True}, f"{MODE}.severity: "),
        ({"severity": {"x": "7"}}, f"{MODE}.severity.x: No member"),
        ({"severity": {"a": "8-6"}}, f"{MODE}.severity.a: The range 8-6 is reversed"),
        ({"causes": [{"p_detection": 1.5}]}, f"{MODE}.causes[0].p_detection: A probability"),
        ({"causes": [{"internal_cost": {"scrap": -1}}]}, f"{MODE}.causes[0].internal_cost.scrap: "),
        ({"causes": [{"ref": "A"}, {"ref": "A"}]}, f"{MODE}.causes[1].ref: Two rows"),
        ({"causes": [{"actions": [{}]}]}, f"{MODE}.causes[0].actions[0].name: This is missing"),
        ({"causes": "none"}, f"{MODE}.causes: This must be a list"),
        ({"severity": 3, "effects": [{}]}, f"{MODE}.severity: Give either"),
    ],
)
def test_a_fault_is_named_by_its_path(mode, message):
    with pytest.raises(Invalid) as refusal:
        read_project(project_file(mode, members=[{"key": "a"}]))
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"format": "fmea-project",', "line 1, column 27"),
        (b'{"a": 1, "a": 2}', "stands twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"name": "caf\xe9"}', "not UTF-8"),
        (b'{"format": "fmea-project", "version": 2}', "reads version 1, not 2"),
    ],
    ids=range(5),
)
def test_a_broken_file_says_how(data, message):
    with pytest.raises(Invalid, match=message):
        read_project_file(data)


def test_a_misspelt_key_is_reported():
    document = read_project(project_file({"causes": [{"occurence": 5}]}))
    assert document.warnings == [
        f"{MODE}.causes[0].occurence: this key is unknown and was left out."
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    text = json.dumps(project_file({"name": "Größe"}), ensure_ascii=False, indent=1)
    document = read_project_file(text.replace("\n", "\r\n").encode(encoding))
    assert document.processes[0].modes[0].fields["name"] == "Größe"


def test_a_file_with_any_value_swapped_is_scored_or_refused():
    chance, refused = random.Random(1), 0
    odd = [
        None,
        "",
        "\0",
        "\ud800",
        -1,
        0,
        1e308,
        10**400,
        float("nan"),
        [],
        [[]],
        {},
        {"": 1},
        True,
    ]
    for content in [example_content(key) for key in ("radio", "sealer", "cans")] * 100:
        holder = changed = copy.deepcopy(content)
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or chance.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = chance.choice(odd)
        try:
            results = report.results(evaluate(study_of(read_project(changed))))
        except Invalid as error:
            refused += bool(str(error).encode())
        else:
            json.dumps(results, allow_nan=False, ensure_ascii=False).encode()
    assert 50 < refused < 300


def test_the_score_command_prints_a_ranking_or_exits_1_with_the_reason(tmp_path, capsys):
    assert run([str(EXAMPLES / "cans.json"), "--format", "csv", "--method", "mrpn"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(",")[0] for line in lines] == ["ref", "C2", "C4", "C1", "C3"]
    (tmp_path / "bad.json").write_text(json.dumps(project_file({"severity": 11})))
    assert run([str(tmp_path / "bad.json")]) == run([str(tmp_path / "none.json")]) == 1
    printed = capsys.readouterr()
    assert not printed.out
    assert "11 is off the 1–10 scale" in printed.err
