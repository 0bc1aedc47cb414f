"""Seeded project files on every profile, and on levels drawn at random."""

import random

from tests.methods.oracle import GRADES, SOD
from tests.methods.profile_oracle import BUILT_IN, ONE_TO_TEN, graded

PROFILES = ("own", "hfmea", "own", "msr", "own", "iso-14971", "own", "mil-1629a", "standard")
VALUES = (0.001, 0.1, 0.3, 0.5, 1, 1.5, 2, 3, 6, 9, 40, 100)
WORDS = ("Rare", "Very rare", "1 in 100", "<5%", "Mäßig", "严重", "High", 'A "lot"', "=Top", "x;y")


class _Maker(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        profile = PROFILES[seed % len(PROFILES)]
        self.settings = {"profile": profile}
        self.levels = dict(zip(SOD, BUILT_IN.get(profile) or self.own_levels(), strict=True))
        self.rated = [factor for factor in SOD if self.levels[factor]]
        if profile == "own":
            self.settings["scales"] = {f: x and self.labelled(x) for f, x in self.levels.items()}
        if profile in ("iso-14971", "mil-1629a") or self.random() < 0.6:
            width, height = len(self.levels["occurrence"]), len(self.levels["severity"])
            self.settings["matrix"] = ["".join(self.choices("LMH", k=width)) for _ in range(height)]
        self.settings |= self.some(
            0.5,
            factor_weights=lambda: {factor: self.choice((0.2, 1, 5)) for factor in SOD},
            fuzzy_rules=lambda: self.choices((1, 2, 3), k=27),
        )
        self.figured = self.choice((0, 0.9, 1))

    def own_levels(self):
        def levels():
            count = self.randint(2, 10)
            return self.choice((sorted(self.sample(VALUES, count)), ONE_TO_TEN[:count], ONE_TO_TEN))

        return levels(), levels(), self.choice((None, levels(), levels()))

    def labelled(self, values):
        words = self.sample(WORDS, len(values)) if self.random() < 0.6 else [""] * len(values)
        return [
            {"value": v} | ({"label": w} if w else {}) for v, w in zip(values, words, strict=True)
        ]

    def some(self, chance, **makers):
        return {key: make() for key, make in makers.items() if self.random() < chance}

    def belief(self, factor):
        levels = self.levels[factor]

        def term():
            names = GRADES if graded(levels) and self.random() < 0.3 else levels
            low, high = sorted(self.sample(range(len(names)), 2))
            return self.choice([f"{names[low]}", f"{names[high]}", f"{names[low]}-{names[high]}"])

        degrees = self.choice([[1], [1], [1], [], [0.5], [0.4, 0.6], [0.1, 0.2, 0.7]])
        return " ".join(f"{term()}:{degree}" for degree in degrees) or "?"

    def cells(self, chance, factors):
        def cell(factor):
            beliefs = {key: self.belief(factor) for key in self.sample("abc", self.randint(1, 3))}
            return self.choice((self.choice(self.levels[factor]), beliefs))

        return {factor: cell(factor) for factor in factors if self.random() < chance}

    def action(self):
        expected = {f: self.choice(self.levels[f]) for f in self.rated if self.random() < 0.5}
        more = {"chosen": self.random() < 0.5, "feasibility": 2, "cost": self.randint(1, 9)}
        return {"name": "Act", "expected": expected, **more}

    def cause(self):
        response = self.some(
            0.6 * (self.settings["profile"] == "msr"),
            severity_after_response=lambda: self.randint(1, 10),
            detection=lambda: self.choice((1, {"a": "1-2"})),
            system_response=lambda: "Stop the motor",
            diagnostic_monitoring=lambda: "Range check",
            frequency_rationale=lambda: "Field data",
            effect_after_response=lambda: "Stays open",
        )
        actions = [self.action() for _ in range(self.randint(0, 2))]
        later = {"after": self.cells(0.3, self.rated[1:]), "actions": actions}
        return self.cells(0.9, self.rated[1:]) | response | later

    def mode(self):
        figures = self.some(
            self.figured,
            failure_rate=lambda: self.choice((0, 7.2, 150)),
            mode_ratio=lambda: self.choice((0.05, 0.1, 0.3)),
            effect_probability=lambda: self.choice((0, 0.5, 1)),
            operating_time=lambda: self.choice((0.5, 1, 20)),
        )
        causes = [self.cause() for _ in range(self.randint(1, 3))]
        return {"name": "Fails", **self.cells(0.9, SOD[:1]), **figures, "causes": causes}


def random_profile_project(seed):
    maker = _Maker(seed)
    return {
        "format": "fmea-project",
        "version": 1,
        "name": f"Seed {seed}",
        "settings": maker.settings,
        "members": [{"key": key, "weight": maker.choice((0.3, 1, 2))} for key in "abc"],
        "processes": [
            {"name": name, "failure_modes": [maker.mode() for _ in range(maker.randint(1, 3))]}
            for name in ("Pump", "Valve", "Pump")
        ],
    }
