"""The files that a project can be written as, and their options. It needs no Django."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from apps.exchange.dossier import Dossier
from apps.exchange.flat_csv import SEPARATORS, write_csv
from apps.exchange.pdf.writing import PAPERS, write_pdf
from apps.exchange.tailoring import INTERNAL, tailored
from apps.exchange.workbook.forms import FORM_NAMES
from apps.exchange.workbook.writing import write_workbook
from apps.methods import inputs

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
    "json": "application/json",
    "zip": "application/zip",
}
PROJECT_FILES = ("json", "zip")
TEAM, CUSTOMER = AUDIENCES = ("team", "customer")
LISTED = ("include", "step", "filter_code")  # the options that may be repeated


@dataclass(frozen=True)
class Format:
    extension: str
    form: str = "classic"
    paper: str = "a4"
    release: str = ""
    zip_if_large: bool = False  # a person takes either form; a program gets the one it asked for
    rpn: str = "yes"  # whether a workbook's form has the RPN columns
    separator: str = "comma"  # of a CSV
    audience: str = TEAM
    include: Sequence[str] = ()  # what of INTERNAL a customer gets after all
    step: Sequence[str] = ()
    filter_code: Sequence[str] = ()

    @classmethod
    def read(cls, extension: str, options: Mapping[str, object]) -> Self:
        checks = {
            "extension": inputs.one_of(CONTENT_TYPES),
            "form": inputs.one_of(FORM_NAMES),
            "paper": inputs.one_of(PAPERS),
            "release": inputs.label,
            "rpn": inputs.one_of(("yes", "no")),
            "separator": inputs.one_of(SEPARATORS),
            "audience": inputs.one_of(AUDIENCES),
            "include": inputs.several(inputs.one_of(INTERNAL)),
            "step": inputs.several(inputs.text, 2000),
            "filter_code": inputs.several(inputs.text),
        }
        given = {name: options[name] for name in checks if options.get(name)}
        return cls(**inputs.checked(given | {"extension": extension}, checks))

    @property
    def left_out(self) -> list[str]:
        return [name for name in INTERNAL if self.audience == CUSTOMER and name not in self.include]

    @property
    def is_tailored(self) -> bool:
        return self.audience == CUSTOMER or bool(self.step or self.filter_code)

    def tailor(self, dossier: Dossier) -> Dossier:
        if self.is_tailored:
            dossier = tailored(dossier, self.left_out, self.step, self.filter_code)
            dossier.for_customer = self.audience == CUSTOMER
        return dossier

    def write(self, dossier: Dossier) -> bytes:
        """Any but a project file."""
        match self.extension:
            case "csv":
                return write_csv(dossier, self.separator)
            case "pdf":
                return write_pdf(dossier, self.paper)
        return write_workbook(dossier, self.form, self.rpn == "yes")
