"""The one way in for a file that holds a table. Its contents say what kind it is, whatever its suffix."""

from __future__ import annotations

from lede_cli.data.tables import HeaderFit, Table
from lede_cli.errors import Notify

_WORKBOOK_OPENINGS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def table_in(
    name: str, data: bytes, fit: HeaderFit, notify: Notify, sheet: str | None = None, cells: str | None = None
) -> Table | None:
    """None if there are not two rows. `sheet` and `cells` matter only to a workbook."""
    if data.startswith(_WORKBOOK_OPENINGS):
        from lede_cli.data.workbooks import sheet_table

        return sheet_table(name, data, fit, notify, sheet, cells)
    from lede_cli.data.text_tables import text_table

    return text_table(name, data, fit)
