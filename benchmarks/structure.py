"""A net of 1,000 elements, 10,000 rows and 20,000 links, against the same rows without one."""

import json
import random
from itertools import pairwise

from benchmarks import generated
from benchmarks.browser import Browser
from benchmarks.harness import DATABASES, inside, installation, p95, report, seconds

LEVELS, LINKS, REPEATS = (1, 9, 90, 900), 20_000, 40


def with_a_net(flat):
    """Five failure modes to an element. Each cause above the last level is a link too."""
    chance = random.Random(1)
    modes = [mode for step in flat["processes"] for mode in step["failure_modes"]]
    elements, levels = [], []
    for size in LEVELS:
        above = levels[-1] if levels else []
        levels.append([])
        for _ in range(size):
            key = f"e{len(elements)}"
            own = modes[5 * len(elements) :][:5]
            parent = chance.choice(above) if above else None
            serves = [parent["functions"][0]["key"]] if parent else []
            function = {"key": f"{key}-does", "name": generated.phrase(chance), "serves": serves}
            for number, mode in enumerate(own):
                effect = {"name": mode.pop("effect"), "severity": mode.pop("severity")}
                mode |= {"key": f"{key}-{number}", "function": function["key"], "effects": [effect]}
            element = {"key": key, "name": generated.phrase(chance, 2), "functions": [function]}
            element |= {"parent": parent and parent["key"], "failure_modes": own}
            elements.append(element)
            levels[-1].append(element)
    failures = [[mode for each in level for mode in each["failure_modes"]] for level in levels]
    made = 0
    for level, lower in pairwise(failures):
        for cause in (cause for mode in level for cause in mode["causes"]):
            cause["is"], made = chance.choice(lower)["key"], made + 1
    for _ in range(LINKS - made):
        [depth] = chance.choices(range(1, len(LEVELS)), LEVELS[1:])
        upper = chance.choice(failures[depth - 1])
        chance.choice(failures[depth])["effects"].append({"is": upper["key"]})
    return flat | {"processes": elements}


def _pages(site, project, database):
    site.serve()
    [cookie] = inside(site, "log_in", project, 0)
    browser, api = Browser(site, cookie), site.api()
    assert not api.get(f"projects/{project}/results/?wait=true&page_size=1").json()["stale"]
    failures = api.get(f"projects/{project}/structure/").json()["failures"]
    picked = [failures[at]["id"] for at in (0, 10, 100, 2000)]
    routes = {
        "The tree": ["structure/", *(f"structure/?at=failure:{pk}" for pk in picked)],
        "A failure net": [f"structure/failures/?at=failure:{pk}" for pk in picked],
        "The grid's rows": [f"worksheet/rows?start={start}&count=64" for start in (0, 5000)],
    }
    for name, each in routes.items():
        urls = [f"/projects/{project}/{each[n % len(each)]}" for n in range(REPEATS)]
        taken = p95([seconds(lambda url=url: browser.call(url)) for url in urls])
        report(f"{name}, in a net, {database}", f"{taken * 1000:.0f} ms", "300 ms", taken < 0.3)


def run():
    for database in DATABASES:
        taken = []
        for content in (generated.project(10_000, 10), with_a_net(generated.project(10_000, 10))):
            with installation(database) as site:
                (path := site.folder / "net.json").write_text(json.dumps(content))
                project = inside(site, "import_file", path)["id"]
                taken.append(inside(site, "rescore", project)["run"])
                if len(taken) == 2:
                    _pages(site, project, database)
        times = taken[1] / taken[0]
        figure = f"{taken[1]:.2f} s, {times:.2f}× the flat {taken[0]:.2f} s"
        report(f"Rescoring a net, {database}", figure, "1.5×", times <= 1.5)
