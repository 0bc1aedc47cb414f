"""Telling which rows fall when a severity or a link changes."""

from apps.methods.stages import Severity, failure_severities
from apps.projects.editing import Edit
from apps.ratings.loading import load_study
from apps.worksheets.links import with_those_beyond

NAMED = 12


def listed(refs: list[str]) -> str:
    return ", ".join(refs[:NAMED]) + f" and {len(refs) - NAMED:,} more" * (len(refs) > NAMED)


class Falls:
    """Make one before this failure mode is changed, and ask it afterwards."""

    def __init__(self, edit: Edit, mode_id: int) -> None:
        self.edit, self.modes = edit, with_those_beyond(edit.project, [mode_id], up=False)
        self.before = self._severities()

    def _severities(self) -> dict[int, Severity]:
        return failure_severities(load_study(self.edit.project, (), list(self.modes)))

    def in_words(self) -> str:
        self.edit.settle()
        old, new = self.before, self._severities()
        rows = self.edit.project.causes.filter(mode__in=self.modes).values_list("ref", "mode")
        fallen = [ref for ref, pk in rows if (new[pk].value or 0) < (old[pk].value or 0)]
        unflagged = [ref for ref, pk in rows if old[pk].safety and not new[pk].safety]
        said = {"S falls in {}.": fallen, "The safety flag goes from {}.": unflagged}
        return " ".join(text.format(listed(refs)) for text, refs in said.items() if refs)
