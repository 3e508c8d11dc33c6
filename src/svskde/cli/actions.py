"""What each command does. `main` imports this late, so that --help is quick."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svskde.cli.console import plain_warnings, progress_bar, say
from svskde.core.errors import listed
from svskde.estimators import inside
from svskde.estimators.base import Estimator
from svskde.estimators.block import BlockKDE
from svskde.estimators.fitted import DensityMethods
from svskde.estimators.loading import load
from svskde.estimators.svs import SVSKDE
from svskde.io import escape, limits
from svskde.io.atomic import write_text
from svskde.io.columns import Numbers, numeric_columns
from svskde.io.layout import Table
from svskde.io.output import write_table
from svskde.io.tables import read_table

_SCORE = "log_density"


@dataclass(frozen=True)
class Source:
    """A data file, and how to read it."""

    path: Path
    encoding: str | None
    sheet: str | None
    header_row: int | None
    decimal: str | None
    drop_missing: bool

    def table(self) -> Table:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be . or , and not {self.decimal!r}.")
        return read_table(self.path, self.encoding, self.sheet, self.header_row)

    def numbers(
        self, table: Table, wanted: Sequence[str] | None, exclude: Sequence[str] = ()
    ) -> Numbers:
        found = numeric_columns(table, wanted, self.decimal, self.drop_missing, exclude)
        say(*found.notices)
        return found


def _check_outputs(inputs: Sequence[Path], outputs: Sequence[Path | None]) -> None:
    """Before any work: no output may replace an input, or another output."""
    taken = [path.resolve() for path in inputs]
    for path in (path for path in outputs if path and str(path) != "-"):
        if path.resolve() in taken:
            raise ValueError(f"Writing {path} would overwrite a file that this command uses.")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"Cannot write {path}: it is a folder, or its folder does not exist.")
        taken.append(path.resolve())


def _split(words: Sequence[str], table: Table) -> list[str]:
    """Names may be joined by commas, unless the comma is part of a name."""
    groups = ([word] if word in table.columns else word.split(",") for word in words)
    return [name.strip() for group in groups for name in group]


def fit(
    source: Source,
    output: Path,
    report: Path | None,
    columns: Sequence[str],
    exclude: Sequence[str],
    method: str,
    options: dict[str, Any],
) -> None:
    if "-" in (str(output), str(report)):
        raise ValueError("The model and the report must go to files, not to stdout.")
    _check_outputs([source.path], [output, report])
    table = source.table()
    numbers = source.numbers(table, _split(columns, table), _split(exclude, table))
    model = (SVSKDE if method == "svs" else BlockKDE)(**options)
    notices = list(numbers.notices)
    with plain_warnings(notices), progress_bar("Fitting") as progress:
        inside.fit_with_progress(model, numbers.values, progress)
    model.save(output)
    say(model.summary(), "", f"Saved the model to {output}.")
    if report:
        from svskde.cli.page import model_page

        with plain_warnings([]):
            write_text(report, model_page(model, source.path.name, notices))
        say(f"Saved the report to {report}.")


def _model_columns(model: DensityMethods, source: Source, table: Table) -> pd.DataFrame:
    """By name where the model and the table both have names, and by position otherwise."""
    names = inside.names(model)
    if names and (table.named or set(names) <= set(table.columns)):
        return source.numbers(table, names).values
    values = source.numbers(table, None).values
    if values.shape[1] != model.n_features_in_:
        raise ValueError(
            f"The model has {model.n_features_in_} variables, but the table's numeric columns are "
            f"{listed(values.columns)}. Without names on both, they are matched by position."
        )
    return values


def _plainly(cell: Any, value: float) -> Any:
    """A cell as it was written, unless it needs the file's own conventions to be read."""
    try:
        return cell if float(cell) == value else value
    except ValueError:
        return value


def score(model_path: Path, source: Source, output: Path | None) -> None:
    _check_outputs([model_path, source.path], [output])
    model, table = load(model_path), source.table()
    values = _model_columns(model, source, table)
    logs = np.full(len(table.lines), np.nan)
    logs[values.index] = model.score_samples(values.to_numpy())
    columns = dict(table.columns)
    typed = output is not None and output.suffix.lower() in (".xlsx", ".parquet")
    for name in values:
        cells = columns[name] = list(columns[name])
        for row, value in zip(values.index, values[name].tolist(), strict=True):
            cells[row] = value if typed else _plainly(cells[row], value)
    kept = _SCORE
    while kept in columns:
        kept = f"input_{kept}"
    if kept != _SCORE:
        say(f"The input's own column {_SCORE} is kept as {kept}.")
    columns = {kept if name == _SCORE else name: cells for name, cells in columns.items()}
    write_table(columns | {_SCORE: logs.tolist()}, output)


def sample(model_path: Path, count: int, seed: int | None, output: Path | None) -> None:
    _check_outputs([model_path], [output])
    model = load(model_path)
    if count * model.n_features_in_ > limits.MOST_CELLS:
        raise ValueError(f"That is more than the limit of {limits.MOST_CELLS:,} cells. Lower -n.")
    rows = np.asarray(model.sample(count, seed))
    write_table(dict(zip(inside.labels(model), rows.T.tolist(), strict=True)), output)


def _json_ready(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(model_path: Path, as_json: bool) -> None:
    model = load(model_path)
    if not as_json:
        print(escape.terminal(model.summary() if isinstance(model, Estimator) else repr(model)))
        return
    names = inside.labels(model)
    facts: dict[str, Any] = {"estimator": type(model).__name__, "columns": names}
    if isinstance(model, Estimator):
        facts |= {
            "rows": len(inside.training_rows(model)),
            "blocks": [[names[j] for j in b] for b in model.blocks_],
        }
    for name in ("gain", "tau", "bandwidth", "marginal_bandwidths", "lscv", "search_rows"):
        if hasattr(model, f"{name}_"):
            facts[name] = _json_ready(getattr(model, f"{name}_"))
    print(json.dumps(facts, indent=2))
