"""Joining the parts of a long report into one document, with its footers and bookmarks."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ContentStream, DictionaryObject, NameObject

from apps.exchange.pdf.blocks import Block

_LEVELS = {"heading": 1, "subheading": 2}


class Bookmark(NamedTuple):
    level: int
    text: str
    page: int  # from 1


class Binder:
    def __init__(self) -> None:
        self._book = PdfWriter()
        self._bookmarks: list[Bookmark] = []

    @property
    def pages(self) -> int:
        return len(self._book.pages)

    def add(
        self, pdf: bytes, kept: int | None, content: Sequence[Block], heading_pages: Sequence[int]
    ) -> None:
        """Takes the first `kept` pages of a part, or all of them."""
        headings = (block for block in content if block["kind"] in _LEVELS)
        self._bookmarks += [
            Bookmark(_LEVELS[block["kind"]], block["text"], self.pages + page)
            for block, page in zip(headings, heading_pages, strict=True)
        ]
        for page in PdfReader(io.BytesIO(pdf)).pages[:kept]:
            self._book.add_page(page)

    def footers(self) -> Block:
        """Pages with nothing but a footer, which names the section that each page continues."""
        begun = {mark.page: mark.text for mark in self._bookmarks if mark.level == 1}
        continued: list[str | None] = []
        section = None
        for page in range(1, self.pages + 1):
            continued.append(None if page in begun else section)
            section = begun.get(page, section)
        return {"kind": "footers", "continued": continued}

    def bound(self, footers: bytes) -> bytes:
        frame = PdfReader(io.BytesIO(footers))
        for page, footer in zip(self._book.pages, frame.pages, strict=True):
            self._stamp(page, footer)
        section = None
        for level, text, number in self._bookmarks:
            above = section if level > 1 else None
            item = self._book.add_outline_item(
                title=text, page_number=number - 1, parent=above, is_open=False
            )
            section = section if level > 1 else item
        self._book.pdf_header = frame.pdf_header
        self._book.add_metadata(dict(frame.metadata or {}))
        for name in frame.root_object.keys() & {"/Lang", "/ViewerPreferences"}:
            self._book.root_object[NameObject(name)] = frame.root_object[name].clone(self._book)
        self._book.write(output := io.BytesIO())
        return output.getvalue()

    def _stamp(self, page: PageObject, footer: PageObject) -> None:
        """pypdf's own `merge_page` parses all that both pages draw, which takes minutes."""
        form = _entry(footer, "/Contents").clone(self._book)
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/BBox")] = footer.mediabox
        form[NameObject("/Resources")] = _entry(footer, "/Resources").clone(self._book)
        # Copies, as pages may share them.
        resources = DictionaryObject(_entry(page, "/Resources"))
        forms = DictionaryObject(_entry(resources, "/XObject"))
        forms[NameObject("/Footer")] = form.indirect_reference
        resources[NameObject("/XObject")] = forms
        page[NameObject("/Resources")] = resources
        drawn = page.get_contents()
        stamped = ContentStream(None, self._book)
        stamped.set_data(b"q\n%b\nQ /Footer Do" % (b"" if drawn is None else drawn.get_data()))
        page.replace_contents(stamped)
        page.compress_content_streams()


def _entry(holder: DictionaryObject, name: str) -> DictionaryObject:
    found = holder.get(name, DictionaryObject()).get_object()
    assert isinstance(found, DictionaryObject)
    return found
