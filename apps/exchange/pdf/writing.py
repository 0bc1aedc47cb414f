"""A dossier as a PDF report."""

import typst

from apps.exchange.dossier import Dossier

PAPERS = ("a4", "a3")


def write_pdf(dossier: Dossier, paper: str = "a4") -> bytes:
    source = b"#set page(paper: sys.inputs.paper, flipped: true)\n#sys.inputs.name"
    inputs = {"paper": paper, "name": dossier.document.fields["name"]}
    return typst.compile(source, sys_inputs=inputs)
