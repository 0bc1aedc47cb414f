"""What is offered to a project, and bringing it under the project's own keys. No Django."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from apps.reviews.effect_lists import with_effects_listed
from apps.reviews.gathering import gathered
from apps.reviews.matching import Rows, match
from apps.reviews.returned_rows import restore_refs
from apps.reviews.state import State

EMPTY = State({}, {})


@dataclass
class Offer:
    base: State
    theirs: State  # under the base's keys, as far as it has the base's items
    # The base was made from a release or by another project, so it has yet to find our parts.
    adrift: bool = False
    from_sheet: bool = False

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"base": self.base.stored(), "theirs": self.theirs.stored()}

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Offer":
        states = {name: State.read(stored[name]) for name in ("base", "theirs")}
        return cls(**{**stored, **states})

    def aligned(self, ours: State, reserved: Collection[str] = ()) -> "Offer":
        """The `reserved` parts of ours have another origin."""
        base, theirs = self.base, self.theirs
        if self.adrift:
            keys = match(base, ours, Rows.BY_REF)
            base, theirs = base.renamed(keys), theirs.renamed(keys)
        # What is new to the base may be here already: taken before, or typed on both sides.
        if new := theirs.items.keys() - base.items.keys():
            baseless = Rows.BY_REF_AND_TEXT if self.from_sheet else Rows.AS_A_COPY
            rule = Rows.BY_TEXT if base.items else baseless
            keys = match(theirs, ours, rule, {*reserved, *base.items}, self.from_sheet, among=new)
            theirs = (
                gathered(theirs, keys, ours)
                if self.from_sheet and not base.items
                else theirs.renamed(keys)
            )
        return Offer(base, theirs, from_sheet=self.from_sheet)


def of_sheet(
    sheet: State, sent: State | None, levels: Collection[float], warnings: list[str]
) -> Offer:
    """`levels` are those of severity."""
    if sent is None:
        return Offer(EMPTY, sheet, from_sheet=True)
    shared = {
        kind: [n for n in names if n in sent.fields[kind]] for kind, names in sheet.fields.items()
    }
    sheet = State(sheet.items, shared)
    if count := restore_refs(sheet, sent):
        rows = "1 row has" if count == 1 else f"{count:,} rows have"
        warnings.append(f"{rows} lost the ref that was sent, and had to be found by the texts.")
    sheet = with_effects_listed(sheet, sent, levels)
    theirs = gathered(sheet, match(sheet, sent, Rows.BY_REF, scattered=True), sent)
    return Offer(
        sent, theirs, not all(item.is_stored for item in sent.items.values()), from_sheet=True
    )
