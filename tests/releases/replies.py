"""What an installation answers, and whether today's answers still hold a release's."""

import math

STAGES = ("before", "expected", "after")
COLLECTIONS = "members processes failure-modes effects causes cells ratings actions changes".split()
COLLECTIONS += ["comments", "threads"]


def results(api, project):
    url = f"projects/{project}/results/?wait=true&stage="
    return {stage: api.get(url + stage).json() for stage in STAGES}


def routes(api):
    """Every read whose answer depends on stored data alone."""

    def listed(route):
        return [item["id"] for item in api.get(route).json()["results"]]

    for project in listed("projects/"):
        url = f"projects/{project}/"
        yield from (url, f"{url}export.json", f"{url}sessions/", f"{url}releases/")
        yield from (f"{url}{name}/?page_size=1000" for name in COLLECTIONS)
        yield from (f"{url}results/?wait=true&stage={stage}" for stage in STAGES)
        for session in listed(f"{url}sessions/"):
            yield from (f"sessions/{session}/{part}/" for part in ("ratings", "questions"))
        for number, release in enumerate(listed(f"{url}releases/"), 1):
            yield f"{url}export.json?release={number}"
            yield from (f"{url}releases/{release}/results/?stage={stage}" for stage in STAGES)


def answers(api, wanted):
    return {route: api.get(route).json() for route in wanted}


def lost(old, new, path=""):
    """Where `new` no longer says what `old` said. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from lost(value, new[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, f"{path}[{index}]")
    elif old != new and not _close(old, new):
        yield f"{path} was {old!r:.200}, is {new!r:.200}"


def _close(old, new):
    return isinstance(old, float) and isinstance(new, float) and math.isclose(old, new)
