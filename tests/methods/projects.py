"""Small project files for tests, and their results."""

from apps.exchange.project_file.reading import read_project
from apps.exchange.studies import study_of
from apps.methods.evaluation import evaluate
from apps.methods.report import results


def mode(severity=None, occurrence=None, detection=None, **cause):
    """A failure mode with one effect and one cause."""
    cause = {"occurrence": occurrence, "detection": detection, **cause}
    causes = [{key: value for key, value in cause.items() if value is not None}]
    return {"causes": causes} | ({} if severity is None else {"severity": severity})


def project(*modes, weights=None, importance=None, **settings):
    weights = weights or {"a": 1, "b": 1, "c": 1}
    return {
        "format": "fmea-project",
        "version": 1,
        "name": "Test",
        "settings": settings,
        "members": [{"key": key, "weight": weight} for key, weight in weights.items()],
        "importance": importance or {},
        "processes": [{"name": "Step", "failure_modes": list(modes)}],
    }


def outcome_of(content):
    document = read_project(content)
    assert not document.warnings, "a misspelt key would make the test prove nothing"
    return evaluate(study_of(document))


def scored(content, stage="before"):
    return results(outcome_of(content), stage)


def rows_of(*modes, stage="before", **options):
    return scored(project(*modes, **options), stage)["rows"]


def column(rows, method, key="value"):
    return [row["scores"][method].get(key) for row in rows]
