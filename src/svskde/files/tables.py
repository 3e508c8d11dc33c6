"""Reading a user's table, in whichever format it is."""

import re
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from svskde.files.reading import typed
from svskde.files.reading.arff import read_arff
from svskde.files.reading.decoding import decoded
from svskde.files.reading.delimited import read_delimited
from svskde.files.reading.sheets import read_sheet
from svskde.files.reading.table import Options, Table
from svskde.files.reading.unpacking import unpacked

_WORKBOOK = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0")
# A CSV file may well start with the name PAR1, but not with a control character after it.
_PARQUET = re.compile(rb"PAR1[\0-\x08\x0e-\x1f]")
_R_DATA = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\1\2]\x01\0")


def read_table(path: str | Path, options: Options | None = None) -> Table:
    """The format is told from the content. "-" is stdin."""
    options = options or Options()
    content, sheet = unpacked(path, options.sheet)
    options, notices = replace(options, sheet=sheet), list[str]()
    if _WORKBOOK.match(content):
        return read_sheet(BytesIO(content), options, notices)
    if _PARQUET.match(content):
        return typed.read_parquet(BytesIO(content), options, notices)
    if _R_DATA.match(content):
        from svskde.files.reading.r_data import read_r  # Its parser is slow to import.

        return read_r(content, options, notices)
    if _STATA.match(content):
        return typed.read_stata(content, options, notices)
    lines = decoded(content, options.encoding, notices)
    del content
    return read_arff(lines, options, notices) or read_delimited(lines, options, notices)
