"""Rebuilding step → failure mode → cause from the table's records."""

from apps.exchange.document import CauseDoc, CellDoc, Document, EffectDoc, ModeDoc, ProcessDoc
from apps.exchange.sheets.action_cells import ActionReader
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import trimmed
from apps.exchange.sheets.lines import STEP, Record
from apps.exchange.sheets.own_headings import Structure, split_effects
from apps.exchange.sheets.roles import AFTER_SOD
from apps.exchange.sheets.values import is_ditto, is_nothing, rating_number
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.formulas.action_priority import LEVELS, priority_of
from apps.methods.scale import AFTER, BEFORE, SOD
from apps.worksheets.fields import MAX_EFFECTS, MAX_ROWS

S = (BEFORE, "severity")
_NAMES_STEP = ("item", "number", "process")
_CAUSE_TEXTS = (
    "work_element",
    "work_element_function",
    "prevention_control",
    "detection_control",
    "filter_code",
    "remarks",
)
_CAUSE_FIGURES = ("p_occurrence", "p_detection", "internal_cost", "external_cost", "units")


def _field(role: str) -> str:
    return "name" if role in ("process", "mode", "effect", "cause") else role


def _severity(mode: ModeDoc) -> int | None:
    return max((e.cells[S].agreed or 0 for e in mode.effects if S in e.cells), default=None)


def _effect(name: str, severity: int | None) -> EffectDoc:
    return EffectDoc({"name": name}, {S: CellDoc(severity)} if severity else {})


def _append(fields: dict[str, str], name: str, text: str) -> None:
    earlier = fields.get(name, "")
    if text and text not in earlier.split("\n") and text != earlier:
        fields[name] = inputs.text(f"{earlier}\n{text}" if earlier else text)


class Builder:
    def __init__(self, document: Document, cells: CellReader) -> None:
        self.document, self.cells, self.actions = document, cells, ActionReader(cells)
        roles = cells.columns
        self.step_roles = sorted((r for r in STEP if r in roles), key=lambda r: roles[r].index)
        self.cause_texts = [role for role in _CAUSE_TEXTS if role in roles]
        self.cause_figures = [role for role in _CAUSE_FIGURES if role in roles]
        self.section = ""
        self.step: ProcessDoc | None = None
        self.mode: ModeDoc | None = None
        self.cause: CauseDoc | None = None
        self.structure: Structure | None = None
        self.waiting = False  # the mode has a line of its own, and its first cause is yet to come
        self.above: dict[str, str] = {}
        self.refs: set[str] = set()
        self.after_severity: dict[ModeDoc, list[tuple[int, Record]]] = {}
        self.unrated: dict[str, list[str]] = {factor: [] for factor in SOD}
        self.rows = 0
        self._waiting_places: list[str] = []

    def _text(self, record: Record, role: str) -> str:
        value = record.get(role)
        if value is None:
            return ""
        if not record.structure and is_ditto(value):
            return self.above.get(role, "")
        self.above[role] = self.cells.text(record, role, value)
        return self.above[role]

    def add(self, record: Record) -> None:
        if record.section:
            self.section, self.mode = (
                self.cells.text(record, "process", record.own["process"]),
                None,
            )
            self.step = ProcessDoc({"name": self.section})
            return
        if record.shifted:
            self.cells.warn(
                record,
                "severity",
                f"row {record.row + 1} has more or fewer cells than the headings, so its columns have slipped; it is left unrated.",
            )
        own = record.own.keys()
        if (
            not record.structure
            and own <= {*STEP, "ref"}
            and own & {*_NAMES_STEP}
            and not record.covered
        ):
            self._enter_step(record, bool(record.get("mode")))
            self.mode = None
            self.cells.warn(
                record,
                "process",
                f"row {record.row + 1} names a step but no failure; it is taken as a heading.",
            )
            return
        adds_row = bool(record.structure or own & {"mode", "cause", "occurrence", "detection"})
        self._enter_step(record, bool(record.structure or "mode" in own))
        ditto = not record.structure and is_ditto(record.get("severity"))
        severity = (
            self.mode and _severity(self.mode) if ditto else self.cells.rating(record, "severity")
        )
        if adds_row or self.mode is None or self.cause is None:
            self._enter_mode(record, severity or None)
            self._add_cause(record)
        else:
            self._add_effect(record, self.mode, severity or None)
        assert self.cause is not None
        self._fill_cause(record, self.cause)
        self.structure = record.structure

    def _enter_step(self, record: Record, new_mode: bool) -> None:
        """A blank means "as above" until a cell to its left has changed."""
        old = self.step.fields if self.step else {}
        fields, changed = {}, False
        for role in self.step_roles:
            text, was = self._text(record, role), old.get(_field(role), "")
            changed |= bool(text) and text != was
            fields[_field(role)] = text or ("" if changed or record.structure else was)
        if not fields.get("name") and not record.structure:
            fields["name"] = self.section
        differing = {name for name, text in fields.items() if text != old.get(name, "")}
        moved = record.structure and self.structure and record.structure.step != self.structure.step
        if self.step and self.mode and not new_mode and not differing & {"name", "number", "item"}:
            for name in differing:  # one more function or requirement beside the same failure
                _append(self.step.fields, name, fields[name])
        elif self.step is None or differing or moved:
            self.step = ProcessDoc(fields)

    def _enter_mode(self, record: Record, severity: int | None) -> None:
        step, old = self.step, self.mode
        assert step is not None
        name, effect, kind = (self._text(record, r) for r in ("mode", "effect", "classification"))
        in_step = old is not None and bool(step.modes) and step.modes[-1] is old
        if record.structure:
            effects = [_effect(*each) for each in split_effects(effect, severity)]
            same_number = (
                self.structure is not None and self.structure.mode == record.structure.mode
            )
        else:
            same_number, stated = True, record.get("severity") is not None or record.shifted
            if old and in_step and name in ("", old.fields["name"]):
                name, kind = old.fields["name"], kind or old.fields["classification"]
                if self.waiting:
                    self._add_effect(record, old, severity)
                    return
                known = not effect or any(effect == each.fields["name"] for each in old.effects)
                if (
                    known
                    and (not stated or severity == _severity(old))
                    and kind == old.fields["classification"]
                ):
                    return
                effect = effect or old.effects[-1].fields["name"]
                severity = severity if stated else _severity(old)
            elif old and not stated and self._product_fits(record, _severity(old)):
                severity = _severity(old)
            effects = [_effect(effect, severity)]
        mode = ModeDoc({"name": name, "classification": kind}, effects)
        if not (old and in_step and same_number and _alike(old, mode)):
            if not step.modes:
                self.document.processes.append(step)
            step.modes.append(mode)
            self.mode, self.waiting = mode, False

    def _product_fits(self, record: Record, severity: int | None) -> bool:
        o, d, rpn = (rating_number(record.get(role)) for role in ("occurrence", "detection", "rpn"))
        return bool(severity and o and d and severity * o * d == rpn)

    def _add_effect(self, record: Record, mode: ModeDoc, severity: int | None) -> None:
        _append(mode.fields, "classification", self._text(record, "classification"))
        if not record.own.keys() & {"effect", "severity"}:
            return
        name, last = self._text(record, "effect"), mode.effects[-1]
        if name in ("", last.fields["name"]) and severity in (None, _severity(mode)):
            return
        if S not in last.cells and (not last.fields["name"] or name in ("", last.fields["name"])):
            mode.effects[-1] = _effect(name or last.fields["name"], severity)
        elif len(mode.effects) < MAX_EFFECTS:
            mode.effects.append(
                _effect(name, severity if "severity" in record.own else _severity(mode))
            )
        else:
            raise Invalid(
                f"A failure mode has at most {MAX_EFFECTS} effects.", f"Row {record.row + 1}"
            )

    def _add_cause(self, record: Record) -> None:
        mode, cells = self.mode, self.cells
        assert mode is not None
        if self.waiting and self.cause and not record.structure:
            for places in self.unrated.values():
                places[:] = places[:-1] if places and places[-1] in self._waiting_places else places
        else:
            self.cause = CauseDoc()
            mode.causes.append(self.cause)
            self.rows += 1
        if self.rows > MAX_ROWS:
            raise Invalid(f"The sheet has more rows than the limit of {MAX_ROWS:,}.")
        self.cause.fields["name"] = self._text(record, "cause")
        ratings = {"severity": _severity(mode)}
        for factor in ("occurrence", "detection", "economy"):
            if rating := cells.rating(record, factor):
                self.cause.cells[BEFORE, factor] = CellDoc(rating)
            ratings[factor] = rating
        blank = [f for f in SOD if f in cells.columns and not ratings[f] and record.get(f) is None]
        self._waiting_places = [
            cells.place(record, factor) for factor in blank if not record.structure
        ]
        for factor, place in zip(blank, self._waiting_places, strict=False):
            self.unrated[factor].append(place)
        has_cause = "cause" in cells.columns and not record.structure
        self.waiting = has_cause and all(record.get(r) is None for r in ("cause", *SOD[1:]))
        self._check_stated(record, "", [ratings[factor] for factor in SOD])

    def _check_stated(self, record: Record, stage: str, ratings: list[int | None]) -> None:
        s, o, d = ratings
        stated, priority = (
            record.own.get(f"{stage}rpn"),
            trimmed(record.own.get(f"{stage}ap")).upper(),
        )
        if stated is not None and not is_nothing(stated) and rating_number(stated) != 0:
            if not (s and o and d):
                self.cells.keep(record, f"{stage}rpn", stated)
            elif rating_number(stated) != s * o * d and trimmed(stated).replace(",", "").replace(
                ".", ""
            ) != str(s * o * d):
                message = f"the stated RPN {trimmed(stated)[:40]} is not {s} × {o} × {d}; {s * o * d} is used."
                self.cells.warn(record, f"{stage}rpn", message)
        if (
            s
            and o
            and d
            and priority[:1] in LEVELS
            and priority[0] != (ours := priority_of(s, o, d))
        ):
            self.cells.warn(
                record,
                f"{stage}ap",
                f"the stated AP {priority[:10]} differs from the table's {ours}, which is used.",
            )

    def _fill_cause(self, record: Record, cause: CauseDoc) -> None:
        """Also takes the lines that only carry on the cause above."""
        cells, mode = self.cells, self.mode
        assert mode is not None
        self._name(record, cause)
        for role in self.cause_texts:
            _append(cause.fields, role, self._text(record, role))
        for role in self.cause_figures:
            figure = cells.figure(record, role, record.get(role))
            if figure is not None and cause.fields.setdefault(role, figure) != figure:
                cells.unread(
                    record, role, figure, "this row has such a figure already; the first is used."
                )
        after = [cells.rating(record, role) for role in AFTER_SOD]
        if after[0]:
            self.after_severity.setdefault(mode, []).append((after[0], record))
        for factor, rating in zip(SOD[1:], after[1:], strict=True):
            if rating and cause.cells.setdefault((AFTER, factor), CellDoc(rating)).agreed != rating:
                cells.unread(
                    record,
                    f"after_{factor}",
                    rating,
                    "this row is re-rated in a line above; that rating is used.",
                )
        if any(after):
            self._check_stated(record, "after_", [after[0] or _severity(mode), *after[1:]])
        self.actions.read(record, cause)
        for name, value in record.extra.items():
            _append(cause.fields.setdefault("extra", {}), name, cells.text(record, name, value))

    def _name(self, record: Record, cause: CauseDoc) -> None:
        if "ref" not in record.own:
            return
        ref = " ".join(self.cells.text(record, "ref", record.own["ref"]).split("\n")).strip()
        if cause.ref:
            self.cells.keep(record, "ref", ref)
        elif ref in self.refs or len(ref) > inputs.MAX_NAME:
            self.cells.unread(
                record,
                "ref",
                ref,
                f"the ref {quoted(ref)} is taken or too long; the row gets a new one.",
            )
        else:
            cause.ref = ref
            self.refs.add(ref)

    def finish(self) -> None:
        for mode, stated in self.after_severity.items():
            highest = max(rating for rating, _ in stated)
            for rating, record in stated:
                if rating != highest:
                    message = f"this failure mode's rows disagree on S after action; the highest, {highest}, is used."
                    self.cells.warn(record, "after_severity", message)
            worst = min(highest, _severity(mode) or 0)
            for effect in mode.effects:
                if (effect.cells[S].agreed or 0 if S in effect.cells else 0) >= worst:
                    effect.cells[AFTER, "severity"] = CellDoc(highest)
        for factor, places in self.unrated.items():
            if places:
                self.cells.warnings.append(
                    f"{', '.join(places)}: no {factor} rating; left unrated."
                )


def _alike(one: ModeDoc, other: ModeDoc) -> bool:
    def effects(mode: ModeDoc) -> list[tuple[str, int | None]]:
        return [
            (e.fields["name"], e.cells[S].agreed if S in e.cells else None) for e in mode.effects
        ]

    return one.fields == other.fields and effects(one) == effects(other)
