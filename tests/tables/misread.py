"""Small files that release 1.0 read wrongly, as the command and the browser now read them."""

import json
from contextlib import redirect_stdout
from io import StringIO

from allocation.management import allocating
from tests.tables.helpers import DATA

MISREAD = DATA / "misread"


def allocate(path, *flags):
    """The command's JSON for a folder of MISREAD, or its only workbook."""
    path = MISREAD / path
    with redirect_stdout(output := StringIO()):
        allocating.main([str(next(path.glob("*.xlsx"), path)), "--json", *flags])
    return json.loads(output.getvalue())


def files_in(folder):
    return sorted(file for file in (MISREAD / folder).iterdir() if file.is_file())
