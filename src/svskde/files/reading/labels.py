"""Turning a column of labels into codes, and telling labels from free text."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from svskde.files.escape import unguard_formula
from svskde.files.reading import cells, suspects
from svskde.files.reading.table import Column, Options, zero_padded
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

# Fewer than among numbers, since "none", "x" and "-" are often real labels.
_GAPS = {"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", "\\N", "?", "."}
FEW_LABELS = 20
_SENTENCE_WORDS, _FEWEST_REMARKS = 3, 5
_SHORT_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")


def may_be_labels(column: Column) -> bool:
    kind = column.cells.type
    return column.is_text or pa.types.is_dictionary(kind) or pa.types.is_boolean(kind)


def as_factor(column: Column, gap: str) -> Column:
    """A column of text that its file declares to hold labels."""
    texts = pc.utf8_trim_whitespace(column.cells)
    texts = pc.if_else(pc.equal(texts, gap), pa.scalar(None, texts.type), texts)
    return replace(column, cells=texts.dictionary_encode())


def convert(
    column: Column, options: Options, known: Collection[Any], values: Array, are_dates: bool = False
) -> tuple[list[Any], list[str]]:
    """Fill `values` with each cell's place among the labels, or NaN. Also returns remarks.

    A `known` label is one even if it looks like a gap.
    """
    is_typed = pa.types.is_dictionary(column.cells.type)
    plain = column.cells.cast(column.cells.type.value_type) if is_typed else column.cells
    if not known or any(str(label).startswith("0") and len(str(label)) > 1 for label in known):
        plain = zero_padded(plain, column.number_format)
    encoded = plain.combine_chunks().dictionary_encode()
    usual_gaps = set() if is_typed else _GAPS - {*known, *options.not_missing}
    gaps = {text.strip() for text in options.missing} | usual_gaps
    places: dict[Any, int] = {}
    codes, spellings = [], defaultdict(list)
    for cell in encoded.dictionary.to_pylist():
        label = _label(cell, known) if isinstance(cell, str) else cell
        is_gap = label is None or label != label or not gaps.isdisjoint(_texts(label))
        is_gap = is_gap or (are_dates and cells.is_missing(str(label)))
        codes.append(np.nan if is_gap else places.setdefault(label, len(places)))
        spellings[label].append(cell)
    values[:] = np.array([*codes, np.nan])[encoded.indices.fill_null(len(codes)).to_numpy()]
    if known or are_dates:
        return list(places), []
    texts = [label for label in places if isinstance(label, str)]
    _refuse_doubtful_gaps(column.name, texts, usual_gaps.intersection(spellings), options)
    padded = [cell for label in texts if len(spellings[label]) > 1 for cell in spellings[label]]
    remark = f"has labels that differ only in padding, and are taken as one: {listed(padded)}."
    return list(places), [f"Column {column.name!r} {remark}"] * bool(padded)


def _label(cell: str, known: Collection[Any]) -> str:
    label = unguard_formula(cell.strip())
    # A model may know a label with the single quotes that its file had.
    return f"'{label}'" if known and f"'{label}'" in known else label


def _texts(label: Any) -> set[str]:
    return {str(label), str(label).removesuffix(".0")} if isinstance(label, float) else {str(label)}


def _refuse_doubtful_gaps(name: str, labels: list[str], gaps: set[str], options: Options) -> None:
    """NA may be Namibia among codes of two capitals, and -99 may be a gap among words."""
    capitals = [own for own in labels if own.isupper()]
    lengths = set(map(len, capitals)) if 2 * len(capitals) > len(labels) else set()
    doubtful = [gap for gap in gaps if gap.isalpha() and gap.isupper() and len(gap) in lengths]
    numeric = [own for own in labels if cells.is_number(own)]
    if len(numeric) == 1 < len(labels) and suspects.is_usual_sentinel(numeric[0]):
        doubtful += numeric
    for text in sorted(set(doubtful) - {*options.missing, *options.not_missing}):
        raise ValueError(
            f"Column {name!r} has {text}, which may be a label or mark a missing value. Say which "
            f"with --not-missing {text} or --missing {text}."
        )


def as_numbers(found: Sequence[Any]) -> Array | None:
    """The labels' values, if they are plain numbers and those lose nothing, not even a zero."""
    if not all(_SHORT_NUMBER.fullmatch(str(label)) for label in found):
        return None
    values = np.array([float(label) for label in found])
    return values if len(np.unique(values)) == len(values) else None


def are_mostly_single(found: Sequence[Any], values: Array) -> bool:
    """Whether most rows have a label of their own."""
    count = int(np.count_nonzero(~np.isnan(values)))
    return len(found) > count / 2 and (len(found) > FEW_LABELS or len(found) == count)


def are_remarks(found: Sequence[Any], values: Array) -> bool:
    """Whether most labels are sentences that occur once, whatever the other rows say."""
    counts = np.bincount(values[~np.isnan(values)].astype(int), minlength=len(found))
    sentences = sum(
        len(str(found[k]).split()) >= _SENTENCE_WORDS for k in np.flatnonzero(counts == 1).tolist()
    )
    return sentences >= max(_FEWEST_REMARKS, len(found) / 2)
