"""Adding the looks to the grids of a workbook of any kind."""

import io
from zipfile import ZipFile

from apps.exchange.sheets.grid import Grid


def add_looks(data: bytes, grids: list[Grid]) -> None:
    """Each reader is imported when its kind of file comes, as this process starts for one file."""
    grids = [grid for grid in grids if not grid.too_large]
    if not data.startswith(b"PK"):
        from apps.exchange.sheets.looks import xls

        xls.add_looks(data, grids)
    elif "content.xml" in (archive := ZipFile(io.BytesIO(data))).namelist():
        from apps.exchange.sheets.looks import ods

        ods.add_looks(archive, grids)
    else:
        from apps.exchange.sheets.looks import xlsx

        xlsx.add_looks(archive, grids)
