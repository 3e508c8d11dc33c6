"""Reading Weka's ARFF: declarations of the columns, and then delimited text."""

import re
from dataclasses import replace

import pyarrow as pa

from svskde.files.reading.delimited import read_delimited
from svskde.files.reading.labels import as_factor
from svskde.files.reading.table import Options, Table

_ATTRIBUTE = re.compile(r"""(?i)@attribute\s+(?:(['"])((?:\\.|.)*?)\1|([^\s{]+))\s*(\{?)""")


def read_arff(lines: pa.Array, options: Options, notices: list[str]) -> Table | None:
    """None if the file is not ARFF."""
    texts = enumerate((line.as_py().strip() for line in lines), 1)
    said = ((number, text) for number, text in texts if text and not text.startswith("%"))
    if options.header_row is not None or next(said, (0, ""))[1][:9].lower() != "@relation":
        return None
    declared = []
    while (line := next(said, (0, "")))[1].startswith("@"):
        if found := _ATTRIBUTE.match(line[1]):
            declared.append((re.sub(r"\\(.)", r"\1", found[2] or found[3] or ""), bool(found[4])))
    if line[1].startswith("{"):
        raise ValueError("The file is sparse ARFF. Save it as ordinary ARFF, or as CSV.")
    rows = f"{max(line[0], options.first_row, 1)}:{options.last_row or ''}"
    table = read_delimited(lines, replace(options, header_row=0, rows=rows), [])
    if len(table.columns) != len(declared):
        counts = f"declares {len(declared)} columns, but its rows have {len(table.columns)}"
        raise ValueError(f"The file {counts}.")
    notices += [own for own in table.notices if not re.search("no header|above the table", own)]
    named = [
        replace(as_factor(column, "?") if is_labels else column, name=name)
        for column, (name, is_labels) in zip(table.columns, declared, strict=True)
    ]
    return replace(table, columns=named, notices=notices, named=True)
