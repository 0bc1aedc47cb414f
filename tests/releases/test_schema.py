import pytest

from tests.releases.keeping import kept_releases, read_json
from tests.releases.schemas import Comparison

RESULTS = "/api/v1/projects/{project_id}/results/"


@pytest.mark.parametrize("release", kept_releases(), ids=lambda folder: folder.name)
def test_every_released_route_parameter_and_field_is_still_there(release, client):
    today = client.get("/api/v1/schema/").json()
    assert list(Comparison(read_json(release / "openapi.json.gz"), today).breaks()) == []


def shape(schema, name):
    return schema["components"]["schemas"][name]


def retype(field, kind):
    return lambda schema: shape(schema, "ResultRow")["properties"][field].update(type=kind)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda s: s["paths"].pop(RESULTS), f"GET {RESULTS} is gone"),
        (lambda s: s["paths"][RESULTS]["get"]["parameters"].pop(), "?wait is gone"),
        (lambda s: shape(s, "Assessment")["properties"].pop("ratio"), "actions[].ratio is gone"),
        (lambda s: shape(s, "BudgetRequest")["required"].append("objective"), "now required"),
        (lambda s: shape(s, "Action")["properties"]["kind"]["enum"].pop(), "no longer has"),
        (retype("severity", "string"), "rows[].severity was integer, is string"),
        (retype("chance_high", "integer"), "rows[].chance_high was number, is integer"),
        (retype("severity", "number"), None),
        (lambda s: shape(s, "ResultRow")["properties"].update(more={"type": "string"}), None),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(change, said):
    old, new = (read_json(kept_releases()[0] / "openapi.json.gz") for _ in range(2))
    change(new)
    found = list(Comparison(old, new).breaks())
    assert any(said in line for line in found) if said else not found
