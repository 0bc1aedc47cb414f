"""The actions that a record names."""

from apps.actions.fields import COMPLETED, MAX_PER_ROW
from apps.exchange.document import ActionDoc, CauseDoc, ExpectationDoc, Fields
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import Value, as_text, trimmed
from apps.exchange.sheets.own_headings import join_numbered, split_numbered
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.values import declines_action, is_ditto, is_nothing, status_in
from apps.exchange.sheets.vocabulary import says_done
from apps.methods import choice, inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import SOD

KINDS = {"action": "prevention", "prevention_action": "prevention", "detection_action": "detection"}
TRACKING = (
    "owner",
    "due_date",
    "status",
    "action_taken",
    "evidence",
    "completed_on",
    "action_cost",
)
EXPECTED = tuple(f"expected_{name}" for name in (*SOD, "p_occurrence", "p_detection"))
PLANNING = ("action_kind", "feasibility", "objection", *EXPECTED)
Entry = dict[str, Value]


def status_fields(status: str) -> Fields:
    return {"chosen": status != "proposed", "status": "open" if status == "proposed" else status}


def _known_status(entry: Entry) -> str | None:
    if "status" in entry:
        return status_in(entry["status"])
    told = status_in(entry.get("action_taken"))  # "Planned: a new gauge"
    return None if told == COMPLETED else told


def _stated_status(entry: Entry) -> str:
    return _known_status(entry) or ("open" if "status" in entry else "")


class ActionReader:
    def __init__(self, cells: CellReader) -> None:
        self.cells = cells
        self.roles = [role for role in (*KINDS, *TRACKING, *PLANNING) if role in cells.columns]
        status = cells.columns.get("status")
        # Among ticks or per cents, a blank says "not yet".
        self.unticked = bool(status and status.stated and (status.ticked or status.numeric))
        taken = cells.columns.get("action_taken")
        # With nothing else to tell their state, the heading speaks for all actions.
        self.called_done = bool(taken and says_done(taken.label)) and not any(
            column.stated
            for role, column in cells.columns.items()
            if role in ("status", "completed_on", "due_date")
        )
        self.above: dict[str, ActionDoc] = {}
        self.tracked_above: Entry = {}
        self.numbered: dict[int, ActionDoc] = {}
        self.keys: set[str] = set()
        self.stated: dict[ActionDoc, str] = {}

    def read(self, record: Record, cause: CauseDoc) -> tuple[list[ActionDoc], str]:
        """Adds the line's actions to the row. Returns them, and the status that the line states."""
        if not record.covered and record.own.keys().isdisjoint(self.roles):
            return [], ""
        entry = {role: value for role in self.roles if (value := record.get(role)) is not None}
        if not entry:
            return [], ""
        if self.unticked and "status" not in entry and not record.structure:
            entry["status"] = "open"
        for role in () if record.structure else KINDS:
            if role in entry and declines_action(entry[role]) and not is_nothing(entry[role]):
                reason = self.cells.text(record, role, entry.pop(role))
                self.cells.append(record, cause.fields, "no_action_reason", reason)
        uses, status = (
            (self._own(record, entry), "") if record.structure else self._foreign(record, entry)
        )
        for use in uses:
            if all(other.action is not use.action for other in cause.actions):
                cause.actions.append(use)
        if len(cause.actions) > MAX_PER_ROW:
            raise Invalid(f"A row has at most {MAX_PER_ROW} actions.", self.cells.place(record, ""))
        return [use.action for use in uses], status

    def _apart(self, record: Record, entry: Entry, count: int) -> list[Entry]:
        entries: list[Entry] = [{} for _ in range(count)]
        for role, value in entry.items():
            text, parts = as_text(value).replace("\r\n", "\n"), record.details.lists.get(role, [])
            if len(parts) != count or join_numbered(parts) != text:
                parts = split_numbered(text, count)
            for each, part in zip(entries, parts, strict=True):
                each |= {role: part} if part else {}
        return entries

    def _own(self, record: Record, entry: Entry) -> list[ExpectationDoc]:
        numbers = (record.structure.actions if record.structure else ()) or (0,)
        entries = self._apart(record, entry, len(numbers)) if len(numbers) > 1 else [entry]
        details = record.details.actions
        details = details if len(details) == len(numbers) else [{} for _ in numbers]
        found = []
        for number, each, more in zip(numbers, entries, details, strict=True):
            uses = self._actions(record, each)
            for use in uses[:1]:
                self._restore(use, more)
            for use in uses:
                known = self.numbered.setdefault(number, use.action)
                if number and known.fields == use.action.fields:
                    use.action = known
                found.append(use)
        return found

    def _restore(self, use: ExpectationDoc, details: Fields) -> None:
        action, use.basis = use.action, details.get("basis")
        if "dimensions" in details:
            action.fields["dimensions"] = details["dimensions"]
        if details.get("unchosen_while") == action.fields["status"]:
            action.fields["chosen"] = False
        if (key := details.get("key", "")) not in self.keys:
            action.key = key
            self.keys.add(key)

    def _foreign(self, record: Record, entry: Entry) -> tuple[list[ExpectationDoc], str]:
        """A merged cell or a ditto mark makes one action serve several rows."""
        shared = [
            r
            for r in KINDS
            if r in self.above and r in entry and (r not in record.own or is_ditto(entry[r]))
        ]
        found = [ExpectationDoc(self.above[role]) for role in shared]
        entry = {
            role: self.tracked_above.get(role, value) if is_ditto(value) else value
            for role, value in entry.items()
            if role not in shared and not is_nothing(value)
        }
        self.tracked_above |= entry
        stated = [_stated_status(entry), *(self.stated[use.action] for use in found)]
        # One open action is enough to keep the line open.
        status = max(stated, key=lambda each: (each not in ("", COMPLETED), bool(each)))
        if shared and not entry.keys() & KINDS.keys():
            for role in entry.keys() & record.own.keys():
                self.cells.keep(record, role, entry[role])
            return found, status
        return found + self._actions(record, entry), status

    def _actions(self, record: Record, entry: Entry) -> list[ExpectationDoc]:
        named = {role: entry[role] for role in KINDS if role in entry}
        if not named and "action_taken" in entry:
            named = {"action": entry["action_taken"]}
        if not named:  # an owner or a date with nothing to do
            for role in entry.keys() & record.own.keys():
                record.extra[self.cells.columns[role].name] = entry[role]
            return []
        tracking, uses = self._tracking(record, entry), []
        for role, name in named.items():
            fields = {"name": self.cells.text(record, role, name), "kind": KINDS[role], **tracking}
            action = self.above[role] = ActionDoc("", fields)
            self.stated[action] = _stated_status(entry)
            uses.append(ExpectationDoc(action))
            tracking.pop("cost", None)  # the line's cost is paid once
        for role in (role for role in PLANNING if role in entry):
            try:
                self._plan(record, role, entry[role], uses[0])
            except Invalid as error:
                self.cells.unread(record, role, entry[role], f"{error.message} It is left empty.")
        return uses

    def _plan(self, record: Record, role: str, value: Value, use: ExpectationDoc) -> None:
        fields, name = use.action.fields, role.removeprefix("expected_")
        if role == "action_kind":
            fields["kind"] = inputs.one_of(choice.KINDS)(trimmed(value).casefold())
        elif role == "objection":
            fields[role] = inputs.reason(as_text(value))
        elif name in SOD:
            use.expected[name] = self.cells.profile.scale(name).level(value)
        elif (figure := self.cells.figure(record, role, value)) is None:
            return
        elif role == "feasibility":
            fields[role] = choice.check_feasibility(figure)
        else:
            use.expected[name] = figure

    def _tracking(self, record: Record, entry: Entry) -> Fields:
        cells = self.cells
        due, _ = cells.day(record, "due_date", entry.get("due_date"))
        done, _ = cells.day(record, "completed_on", entry.get("completed_on"))
        owner, taken = entry.get("owner"), entry.get("action_taken")
        if "due_date" not in cells.columns:
            due, owner = cells.day(record, "owner", owner)
        if "completed_on" not in cells.columns:
            done, _ = cells.day(record, "action_taken", taken)
        status = _known_status(entry)
        if "status" in entry and not status:
            message = f"the status {quoted(entry['status'])} is unknown; the action counts as open."
            cells.unread(record, "status", entry["status"], message)
        elif not status and done:
            status = COMPLETED
        elif not (status or record.structure or cells.columns.keys() & KINDS.keys()):
            status = COMPLETED if self.called_done else None
            message = (
                "this action counts as completed, as its heading says. Reopen it if it is not."
                if status
                else "no status or date says that this action is completed, so it counts as open."
            )
            cells.warn(record, "action_taken", message)
        return {
            **status_fields(status or "open"),
            "owner_name": cells.text(record, "owner", owner),
            "due_date": due,
            "action_taken": cells.text(record, "action_taken", taken),
            "evidence": cells.text(record, "evidence", entry.get("evidence")),
            "completed_on": done,
            "cost": cells.figure(record, "action_cost", entry.get("action_cost")),
        }
