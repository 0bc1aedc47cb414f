"""Projects to explore: one of our own, and the papers' case studies."""

from importlib.resources import files
from typing import NamedTuple

from apps.exchange.document import Document
from apps.exchange.project_file.reading import read_project_file


class Example(NamedTuple):
    title: str
    shows: str
    source: str  # empty for an invented one
    method: str
    companions: tuple[str, ...] = ()  # further projects that come with it


EXAMPLES = {
    "brake": Example(
        "Bicycle brake",
        "A design FMEA and its process FMEA: a failure net, before and after, and a control plan.",
        "",
        "rpn",
        ("brake-process",),
    ),
    "radio": Example(
        "Communication device",
        "A design FMEA of 22 rows, with a clear cliff and competing actions.",
        "Bluvband, Grabov and Nakar",
        "rpn",
    ),
    "sealer": Example(
        "Cylindrical sealer",
        "Five weighted members rate six failures, with doubt.",
        "Hou, Zhao and Hu",
        "grp",
    ),
    "wire": Example(
        "Drawn spring wire",
        "Cost lifts a mild failure from near the bottom to second place.",
        "Metalurgija 54 (2015)",
        "rpn_c2",
    ),
    "cans": Example(
        "Aluminium cans",
        "Four rows with measured probabilities and costs.",
        "Nguyen, Tai and Shu",
        "mrpn",
    ),
}


def example_document(key: str) -> Document:
    return read_project_file(files(__name__).joinpath(f"{key}.json").read_bytes())
