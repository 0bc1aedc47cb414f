"""Seeded projects and workbooks of any size."""

import json
import random

import xlsxwriter

WORDS = "seal weld bolt torque paint gauge crack leak burr sensor clamp feed oven die pump belt"
BELIEFS = ("{0}", "{0}", "{0}", "{0}-{1}", "M", "L:0.4 M:0.6", "H:0.5", "?")
HEADINGS = (
    "ID,Process step,Function,Failure mode,Effect,Severity,Class,Cause,Prevention control,"
    "Occurrence,Detection control,Detection,RPN,Internal cost,External cost,Units per period,"
    "Economy,Recommended action,Owner,Target date"
)


def phrase(chance, words=4):
    return " ".join(chance.choices(WORDS.split(), k=words)).capitalize()


def project(rows, members=0, actions_every=5, seed=0):
    """Two causes to a failure mode, 50 rows to a step. Members rate every S, O and D."""
    chance = random.Random(rows + seed)

    def score():
        return min(int(chance.expovariate(0.35)) + 1, 10)

    def rating():
        centre = score()
        near = (min(max(centre + chance.randint(-1, 1), 1), 9) for _ in range(members))
        beliefs = {f"m{n}": chance.choice(BELIEFS).format(s, s + 1) for n, s in enumerate(near)}
        return beliefs or centre

    def action():
        return {
            "name": phrase(chance),
            "expected": {chance.choice(("occurrence", "detection")): chance.randint(1, 2)},
            "feasibility": chance.randint(1, 9),
            "cost": chance.randint(1, 200) * 50,
            "chosen": chance.random() < 0.3,
        }

    def cause(number):
        return {
            "name": phrase(chance),
            "prevention_control": phrase(chance, 3),
            "detection_control": phrase(chance, 3),
            "occurrence": rating(),
            "detection": rating(),
            "economy": score(),
            "internal_cost": chance.randint(1, 300),
            "external_cost": chance.randint(300, 5000),
            "units": 10_000,
            "actions": [action() for _ in range(3 * (number % actions_every == 0))],
        }

    modes = [
        {"name": phrase(chance, 3), "effect": phrase(chance), "severity": rating()}
        | {"causes": [cause(number), cause(number + 1)]}
        for number in range(0, rows, 2)
    ]
    steps = [
        {"name": f"Step {start // 25 + 1}", "failure_modes": modes[start : start + 25]}
        for start in range(0, len(modes), 25)
    ]
    team = [{"key": f"m{n}", "name": f"Seat {n + 1}", "weight": 1 + n % 3} for n in range(members)]
    head = {"format": "fmea-project", "version": 1, "name": f"Generated, {rows:,} rows"}
    return head | {"members": team, "processes": steps}


def project_file(folder, rows, members=0):
    path = folder / f"project-{rows}-{members}.json"
    path.write_text(json.dumps(project(rows, members)))
    return path


def workbook(folder, rows):
    """A plain sheet of 20 columns, as a team might keep it."""
    path, number = folder / f"sheet-{rows}.xlsx", 0
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADINGS.split(","))
        for step in project(rows)["processes"]:
            for mode in step["failure_modes"]:
                for cause in mode["causes"]:
                    number += 1
                    s, o, d = mode["severity"], cause["occurrence"], cause["detection"]
                    line = [f"F{number}", step["name"], "Join parts", mode["name"], mode["effect"]]
                    line += [s, "", cause["name"], cause["prevention_control"], o]
                    line += [cause["detection_control"], d, s * o * d, cause["internal_cost"]]
                    line += [cause["external_cost"], cause["units"], cause["economy"]]
                    line += (
                        [cause["actions"][0]["name"], "QA", "2030-01-31"]
                        if cause["actions"]
                        else []
                    )
                    sheet.write_row(number, 0, line)
    return path
