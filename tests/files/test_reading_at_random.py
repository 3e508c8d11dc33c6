"""Random tables in random dialects give their own numbers or a refusal, and never other numbers."""

import csv
import io
import random
from dataclasses import dataclass

import numpy as np
import pytest

from svskde.files import limits
from svskde.files.reading.splitting import Dialect, rows_of

NAMES = ["mass", "radius", "größe", "T", "rho", "y", "flux", "pH", "v_x", "depth", "Speed"]
LABELS = ["Ann", "New York", "O'Neil", "a,b", "x;y", 'say "hi"', "two\nlines", "Ω", "Route 66"]
PROSE = ["Survey of 2024", "Made by hand, twice", "version 2 of the file", "Values are provisional"]
ONCE_MISREAD = 499, 651, 868, 2480, 2527, 2652, 2998, 3687, 4592, 5295, 6375, 6632, 8107, 10634


@dataclass
class Case:
    content: bytes
    names: list[str] | None
    values: np.ndarray


def random_values(draw, generator):
    count, width = draw.choice([5, 12, 40, 150]), draw.randint(1, 6)
    digits = [draw.choice([0, 1, 2, 3, 6]) for _ in range(width)]
    scales = [draw.choice([1, 30, 5000]) * (1 if places else 9) for places in digits]
    values = generator.normal(draw.choice([0, 3]), 1, (count, width)) * scales
    return np.column_stack([v.round(k) for v, k in zip(values.T, digits, strict=True)]), digits


def random_case(seed):
    draw, generator = random.Random(seed), np.random.default_rng(seed)
    values, digits = random_values(draw, generator)
    delimiter = draw.choice([",", ";", "\t", "|", " ", "   ", ", "])
    is_blank, is_comma = not delimiter.strip(" "), draw.random() < 0.25
    is_grouped = draw.random() < 0.15 and any(k in (1, 2, 6) for k in digits)
    in_brackets, quotes_all = draw.random() < 0.1, draw.random() < 0.15
    gap = draw.choice(["NA", "***", ".."] + [""] * (not is_blank and len(digits) > 1))
    if draw.random() < 0.4:
        values[generator.random(values.shape) < 0.08] = np.nan

    def number(value, places):
        text = gap if np.isnan(value) else f"{value:{',' * is_grouped}.{places}f}"
        text = f"({text[1:]})" if in_brackets and value < 0 else text
        return text.translate(str.maketrans(".,", ",.")) if is_comma and text != gap else text

    def line(cells):
        special = {delimiter[0], '"', "\n"}
        quoted = (
            '"' + c.replace('"', '""') + '"' if quotes_all or special & set(c) else c for c in cells
        )
        return delimiter.join(quoted)

    rows = [list(map(number, row, digits)) for row in values]
    names = draw.sample(NAMES, len(digits))
    header, units = list(names), [draw.choice(["kg", "m/s", "°C", "[K]"]) for _ in names]
    if has_labels := draw.random() < 0.5:
        place = draw.choice([0, len(digits)])
        for cells, label in [
            (header, "who"),
            (units, "-"),
            *((r, draw.choice(LABELS)) for r in rows),
        ]:
            cells.insert(place, label)
    mark = draw.choice(["# ", "#", "% ", "// "])
    top = [mark + draw.choice(PROSE) for _ in range(draw.choice([0, 0, 1, 4]))]
    if not top and draw.random() < 0.2:
        top = [draw.choice(PROSE), ""]
    style = draw.choice(["plain"] * 3 + ["none", "commented", "units"])
    top += {
        "plain": [line(header)],
        "none": [],
        "commented": ["# " + line(header)],
        "units": [line(header), line(units)],
    }[style]
    body = list(map(line, rows))
    for extra in (mark + draw.choice(PROSE), ""):
        if draw.random() < 0.2:
            body.insert(draw.randrange(1, len(body)), extra)
    if has_labels and draw.random() < 0.3:
        means = list(map(number, np.nan_to_num(values).mean(axis=0), digits))
        body.append(line([*means[:place], "Mean", *means[place:]]))
    body += ["", "Source: a survey"] * (draw.random() < 0.2)
    ending = draw.choice(["\n", "\r\n", "\r"])
    text = "\n".join(top + body).replace("\n", ending) + ending * draw.randint(0, 2)
    content = text.encode(draw.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    return Case(content, None if style == "none" else names, values)


def outcome(read, seed):
    case = random_case(seed)
    try:
        found = read(case.content, drop_missing=True)
    except ValueError as refusal:
        # Our own words, and not those of a library.
        assert str(refusal).startswith(("Row ", "Column ", "Every row", "The table", "The file")), (
            seed
        )
        return "refused"
    complete = case.values[~np.isnan(case.values).any(axis=1)]
    np.testing.assert_array_equal(found.values, complete, f"seed {seed}")
    is_unnamed = any("There is no header" in notice for notice in found.notices)
    assert is_unnamed or list(found.values) == case.names, seed
    return "unnamed" if is_unnamed and case.names else "read"


@pytest.mark.slow
def test_a_random_dialect_never_gives_other_numbers(read):
    outcomes = [outcome(read, seed) for seed in [*range(400), *ONCE_MISREAD]]
    assert outcomes.count("read") > 0.9 * len(outcomes)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_ragged_rows_are_cut_as_the_standard_library_cuts_them(delimiter):
    draw = random.Random(0)
    for _ in range(30):
        rows = [draw.choices(LABELS, k=draw.randint(1, 4)) for _ in range(12)]
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
        found = rows_of(list(enumerate(text.getvalue().splitlines(True), 1)), Dialect(delimiter))
        assert [row.cells for row in found] == rows
        heights = [1 + "".join(row).count("\n") for row in rows]
        assert [row.line for row in found] == np.cumsum([1, *heights[:-1]]).tolist()


@pytest.mark.parametrize(
    ("last", "values"), [("(2.5),***", [-2.5]), ("Mean,2.25", []), ("7.5,1\n# end", [7.5])]
)
def test_a_large_file_may_stop_being_plain(read, last, values):
    text = "a,b\n" + "1.5,2.25\n" * 1500 + last
    assert read(text, ["a"]).values["a"].tolist() == [1.5] * 1500 + values


def test_only_rows_of_data_count_towards_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 1000)
    rows = "1.5,2.5\n\n# a comment\n"
    assert len(read("a,b\n" + rows * 1000).values) == 1000
    for count in (1001, 5000):
        with pytest.raises(ValueError, match="limit of 1,000 rows"):
            read("a,b\n" + rows * count)
