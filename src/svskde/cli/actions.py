"""What each command does. `main` imports this late, so that --help is quick."""

import json
import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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
from svskde.io.atomic import STANDARD_OUTPUT, check_writable, failures_naming, write_text
from svskde.io.columns import Numbers, numeric_columns
from svskde.io.output import check_format, is_typed, number_column, write_table
from svskde.io.reading.table import Options, Table
from svskde.io.tables import read_table
from svskde.io.writing.echo import echoed

_SCORE = "log_density"


@dataclass(frozen=True)
class Source:
    """A data file, and how to read it."""

    path: Path
    options: Options
    drop_missing: bool

    def table(self, keep_text: bool = False) -> Table:
        return read_table(self.path, self.options, keep_text)

    def numbers(
        self, table: Table, wanted: Sequence[str] | None, exclude: Sequence[str] = ()
    ) -> Numbers:
        found = numeric_columns(table, wanted, self.drop_missing, exclude)
        say(*found.notices)
        return found


def _is_behind_stdin(path: Path) -> bool:
    with suppress(OSError, AttributeError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False


def _is_same(output: Path, used: Path) -> bool:
    if str(used) == "-":
        return _is_behind_stdin(output)
    # Where case is ignored, two spellings may be one file.
    both_exist = output.is_file() and used.is_file()
    return output.samefile(used) if both_exist else output.resolve() == used.resolve()


def _check_outputs(inputs: Sequence[Path], outputs: Sequence[Path | None]) -> None:
    """Before any work: no output may replace an input, another output or a read-only file."""
    taken = list(inputs)
    for path in (path for path in outputs if path and str(path) != "-"):
        if any(_is_same(path, used) for used in taken):
            raise ValueError(f"Writing {path} would overwrite a file that this command uses.")
        check_writable(path)
        taken.append(path)


def _split(words: Sequence[str], table: Table) -> list[str]:
    """Names may be joined by commas, unless the comma is part of a name."""
    groups = ([word] if table.has(word) else word.split(",") for word in words)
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
    if names and (table.named or all(map(table.has, names))):
        return source.numbers(table, names).values
    values = source.numbers(table, None).values
    if values.shape[1] != model.n_features_in_:
        raise ValueError(
            f"The model has {model.n_features_in_} variables, but the table's numeric columns are "
            f"{listed(values.columns)}. Without names on both, they are matched by position."
        )
    return values


def score(model_path: Path, source: Source, output: Path | None) -> None:
    _check_outputs([model_path, source.path], [output])
    check_format(output)
    model, table = load(model_path), source.table(keep_text=True)
    values = _model_columns(model, source, table)
    logs = np.full(len(table.lines), np.nan)
    logs[values.index] = model.score_samples(values.to_numpy())
    kept = _SCORE
    while kept in table.names:
        kept = f"input_{kept}"
    if kept != _SCORE:
        say(f"The input's own column {_SCORE} is kept as {kept}.")
    columns = [
        replace(column, name=kept, stored_as=None) if column.name == _SCORE else column
        for column in echoed(table, list(values), is_typed(output))
    ]
    write_table([*columns, number_column(_SCORE, logs)], output, table.metadata)


def sample(model_path: Path, count: int, seed: int | None, output: Path | None) -> None:
    _check_outputs([model_path], [output])
    model = load(model_path)
    if count * model.n_features_in_ > limits.MOST_CELLS:
        raise ValueError(f"That is more than the limit of {limits.MOST_CELLS:,} cells. Lower -n.")
    rows = np.asarray(model.sample(count, seed))
    write_table(list(map(number_column, inside.labels(model), rows.T)), output)


def _json_ready(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print(text: str) -> None:
    with failures_naming(STANDARD_OUTPUT):
        print(text, flush=True)


def show(model_path: Path, as_json: bool) -> None:
    model = load(model_path)
    if not as_json:
        _print(escape.terminal(model.summary() if isinstance(model, Estimator) else repr(model)))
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
    _print(json.dumps(facts, indent=2))
