"""Seeded project files that fill every field of a worksheet, with texts that are hard to carry."""

import random

from apps.actions.fields import ACTION_FIELDS
from apps.exchange.project_file import ROW_FIELDS
from apps.methods import inputs
from apps.methods.choice import KINDS, STATUSES
from apps.worksheets.fields import AFFECTS, EFFECT_FIELDS, MODE_FIELDS, PROCESS_FIELDS
from tests.exchange.test_exports import AWKWARD
from tests.support.teams import project_file

SHORT = [*AWKWARD, " ", "\n", "\u200b", "a\n[2] b", "[1] x", "a [S=3]\nb [S=5]", 'a, "b"', "…", "-"]
LONG = ["x" * 20_000, "|;" * 16_000, "🧪" * 17_000, "y " * 16_383]
COLUMNS = [
    "Lot", "A", "#", "(1-10)", "RPN", "rpn", "RPN (imported)", "two  spaces", "=1", "12", "\u200b",
    "Feasibility (F)", "Quorum details", "Quorum structure (1-5)", "Not in this file", "n" * 200,
]  # fmt: skip
FIGURES = [0, 1, 1.125, 1250.5, 0.1 + 0.2, 1e-7, 12_500, 1e15]
CHANCES = [0, 1, 0.125, 0.1 + 0.2, 1e-7]
DAYS = ["2030-03-04", "1900-01-01", "1899-12-31", "9999-12-31"]


class RandomWorksheet(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.scale, self.actions = self.choice((10, 10, 5)), []
        self.columns = self.sample(COLUMNS, self.randint(0, len(COLUMNS)))
        self.density = self.choice((0.15, 0.5, 0.9))

    def text(self):
        return self.choice(LONG if self.random() < 0.03 else SHORT)

    def score(self):
        return self.randint(1, self.scale)

    def some(self, values):
        return {key: value for key, value in values.items() if self.random() < self.density}

    def fields(self, checks, **values):
        """A field that is added to the model and is no text fails here until it gets a value."""
        texts = {name: self.text() for name, check in checks.items() if check is inputs.text}
        assert checks.keys() == texts.keys() | values.keys()
        return self.some(texts | values)

    def ratings(self, *factors):
        before, after = (self.some({factor: self.score() for factor in factors}) for _ in range(2))
        notes = {factor: self.some({"agreed_reason": "Seen"}) for factor in before}
        for factor in after:
            notes[f"after.{factor}"] = self.some({"agreed_reason": "Test 7", "confirmed": True})
        return before | {"after": after, "cells": notes}

    def cost(self):
        return self.choice([self.choice(FIGURES), {"scrap": 0.1, "=re work": self.choice(FIGURES)}])

    def action(self):
        fields = self.fields(
            ACTION_FIELDS,
            failure="",
            **dict.fromkeys(("name", "kind", "status")),
            feasibility=self.choice((1, 2.125, 10)),
            dimensions={"cost": self.score(), "time": 2},
            objection=self.choice(SHORT),
            cost=self.choice(FIGURES),
            chosen=True,
            due_date=self.choice(DAYS),
            completed_on=self.choice(DAYS),
        )
        name = self.text()
        self.actions.append(
            fields
            | {"key": f"K{len(self.actions)}", "name": name if name.strip() else "Fix"}
            | {"kind": self.choice(KINDS), "status": self.choice(STATUSES)}
        )
        return self.actions[-1]

    def expectation(self):
        ratings = {factor: self.score() for factor in ("severity", "occurrence", "detection")}
        chances = {name: self.choice(CHANCES) for name in ("p_occurrence", "p_detection")}
        basis = self.some({"basis": [self.score(), None, self.score()]})
        return {"expected": self.some(ratings | chances), **basis}

    def cause(self):
        shared = self.sample(self.actions, min(len(self.actions), self.choice((0, 0, 1))))
        actions = shared + [self.action() for _ in range(self.choice((0, 1, 3)))]
        spent = [{"period": "production", "element": self.choice(SHORT), "month": 2, "amount": 6}]
        fields = self.fields(
            ROW_FIELDS,
            **{name: self.choice(CHANCES) for name in ROW_FIELDS if "p_" in name},
            internal_cost=self.cost(),
            external_cost=self.cost(),
            units=self.choice(FIGURES),
            severity_after_response=self.randint(1, 10),
            economy_figures={"units": 9, "unit_price": 2, "best": 3, "inputs": spent},
            extra=self.some({name: self.text() for name in self.columns}),
        )
        uses = [action | self.expectation() for action in actions]
        return fields | self.ratings("occurrence", "detection", "economy") | {"actions": uses}

    def effect(self):
        return self.fields(EFFECT_FIELDS, affects=self.choice([*AFFECTS])) | self.ratings(
            "severity"
        )

    def mode(self):
        effects = [self.effect() for _ in range(self.choice((1, 1, 2, 4)))]
        figures = {name: self.choice(FIGURES) for name in ("failure_rate", "operating_time")}
        figures |= {name: self.choice(CHANCES) for name in ("mode_ratio", "effect_probability")}
        causes = [self.cause() for _ in range(self.randint(1, 3))]
        return self.fields(MODE_FIELDS, **figures) | {"effects": effects, "causes": causes}

    def content(self):
        steps = [
            self.fields(PROCESS_FIELDS) | {"failure_modes": [self.mode() for _ in range(2)]}
            for _ in range(self.randint(1, 3))
        ]
        head = {"settings": {"scale": self.scale}, "extra_columns": self.columns}
        kind = self.choice(("process", "design", "service"))
        return project_file(kind=kind, **head) | {"processes": steps}
