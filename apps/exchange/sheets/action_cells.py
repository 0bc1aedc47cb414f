"""The actions that a record names."""

from apps.actions.fields import COMPLETED, MAX_PER_ROW
from apps.exchange.document import ActionDoc, CauseDoc, ExpectationDoc, Fields
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import Value, as_text, trimmed
from apps.exchange.sheets.own_headings import split_numbered
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.values import is_ditto, is_nothing
from apps.exchange.sheets.vocabulary import folded, lookup
from apps.methods.errors import Invalid, quoted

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
Entry = dict[str, Value]


class ActionReader:
    def __init__(self, cells: CellReader) -> None:
        self.cells = cells
        self.roles = [role for role in (*KINDS, *TRACKING) if role in cells.columns]
        self.above: dict[str, ActionDoc] = {}
        self.tracked_above: Entry = {}
        self.numbered: dict[int, ActionDoc] = {}

    def read(self, record: Record, cause: CauseDoc) -> None:
        entry = {role: value for role in self.roles if (value := record.get(role)) is not None}
        if not entry:
            return
        for action in (
            self._own(record, entry) if record.structure else self._foreign(record, entry)
        ):
            if all(use.action is not action for use in cause.actions):
                cause.actions.append(ExpectationDoc(action))
        if len(cause.actions) > MAX_PER_ROW:
            raise Invalid(f"A row has at most {MAX_PER_ROW} actions.", f"Row {record.row + 1}")

    def _own(self, record: Record, entry: Entry) -> list[ActionDoc]:
        numbers = record.structure.actions if record.structure else ()
        entries = [entry]
        if len(numbers) > 1:
            parts = {
                r: split_numbered(as_text(v).replace("\r\n", "\n"), len(numbers))
                for r, v in entry.items()
            }
            entries = [
                {r: texts[n] for r, texts in parts.items() if texts[n]} for n in range(len(numbers))
            ]
        found = []
        for number, each in zip(numbers or (0,), entries, strict=True):
            for action in self._actions(record, each):
                known = self.numbered.setdefault(number, action)
                found.append(known if number and known.fields == action.fields else action)
        return found

    def _foreign(self, record: Record, entry: Entry) -> list[ActionDoc]:
        """A merged cell or a ditto mark makes one action serve several rows."""
        shared = [
            r
            for r in KINDS
            if r in self.above and r in entry and (r not in record.own or is_ditto(entry[r]))
        ]
        found = [self.above[role] for role in shared]
        entry = {
            role: self.tracked_above.get(role, value) if is_ditto(value) else value
            for role, value in entry.items()
            if role not in shared and not is_nothing(value)
        }
        self.tracked_above |= entry
        if shared and not entry.keys() & KINDS.keys():
            for role in entry.keys() & record.own.keys():
                self.cells.keep(record, role, entry[role])
            return found
        return found + self._actions(record, entry)

    def _actions(self, record: Record, entry: Entry) -> list[ActionDoc]:
        named = {role: entry[role] for role in KINDS if role in entry}
        if not named and "action_taken" in entry:
            named = {"action": entry["action_taken"]}
        if not named:  # an owner or a date with nothing to do
            for role in entry.keys() & record.own.keys():
                record.extra[self.cells.columns[role].name] = entry[role]
            return []
        tracking, actions = self._tracking(record, entry), []
        for role, name in named.items():
            fields = {"name": self.cells.text(record, role, name), "kind": KINDS[role], **tracking}
            self.above[role] = ActionDoc("", fields)
            actions.append(self.above[role])
            tracking.pop("cost", None)  # the line's cost is paid once
        return actions

    def _tracking(self, record: Record, entry: Entry) -> Fields:
        cells = self.cells
        due, _ = cells.day(record, "due_date", entry.get("due_date"))
        done, _ = cells.day(record, "completed_on", entry.get("completed_on"))
        owner, taken = entry.get("owner"), entry.get("action_taken")
        if "due_date" not in cells.columns:
            due, owner = cells.day(record, "owner", owner)
        if "completed_on" not in cells.columns:
            done, _ = cells.day(record, "action_taken", taken)
        status = lookup("status").get(folded(trimmed(entry.get("status"))[:100]))
        if "status" in entry and not status:
            message = f"the status {quoted(entry['status'])} is unknown; the action counts as open."
            cells.unread(record, "status", entry["status"], message)
        elif not status and done:
            status = COMPLETED
        return {
            "chosen": status != "proposed",
            "status": status if status and status != "proposed" else "open",
            "owner_name": cells.text(record, "owner", owner),
            "due_date": due,
            "action_taken": cells.text(record, "action_taken", taken),
            "evidence": cells.text(record, "evidence", entry.get("evidence")),
            "completed_on": done,
            "cost": cells.figure(record, "action_cost", entry.get("action_cost")),
        }
