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

from svskde.blockkde.columns.filling import written_like
from svskde.blockkde.columns.kinds import are_whole
from svskde.blockkde.columns.variable import CONTINUOUS, DATE
from svskde.cli import values
from svskde.cli.console import plain_warnings, progress_bar, say
from svskde.estimators.base import Estimator, date_order_of, fit_with_progress, remember_date_order
from svskde.estimators.block import BlockKDE
from svskde.estimators.fitted import DensityMethods, fitted_table
from svskde.estimators.loading import load
from svskde.estimators.svs import SVSKDE, diagnose_with_progress
from svskde.files import escape, limits
from svskde.files.atomic import STANDARD_OUTPUT, check_writable, failures_naming, write_text
from svskde.files.columns import Numbers, numeric_columns
from svskde.files.output import check_format, is_typed, number_column, write_table
from svskde.files.reading.kinds import Tolerance
from svskde.files.reading.table import Column, Options, Table, rows_named
from svskde.files.replaceable import MODEL, PAGE, check_replaceable
from svskde.files.tables import read_table
from svskde.files.writing.echo import echoed
from svskde.files.writing.filling import with_cells
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

_SCORE = "log_density"
_MOST_BLOCK_COLUMNS = 500
# A report is made at once, so it leaves the diagnosis of a wider model to `svskde diagnose`.
_MOST_DIAGNOSED_COLUMNS = 1000


@dataclass(frozen=True)
class Source:
    """A data file, and how to read it."""

    path: Path
    options: Options
    drop_missing: bool

    def table(self, model: DensityMethods | None = None) -> Table:
        order = date_order_of(model) if model else None
        return read_table(self.path, replace(self.options, known_order=order))

    def numbers(
        self,
        table: Table,
        tolerance: Tolerance,
        wanted: Sequence[str] | None,
        exclude: Sequence[str] = (),
    ) -> Numbers:
        found = numeric_columns(table, wanted, self.drop_missing, exclude, tolerance)
        say(*found.notices)
        return found


@dataclass(frozen=True)
class Choice:
    """Which columns to fit, and what the user says of them, as typed."""

    columns: Sequence[str]
    exclude: Sequence[str]
    categories: bool
    kinds: Sequence[str]
    bounds: Sequence[str]
    groups: str | None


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


def _groups(table: Table, name: str, rows: pd.Index) -> Array:
    column = numeric_columns(
        table, [name], tolerance=Tolerance(gaps=True, known={name: ()})
    ).values[name]
    codes = column.cat.codes.to_numpy()[rows]
    if (codes < 0).any():
        raise ValueError(
            f"Row {table.lines[rows[codes.argmin()]]} has no group in column {name!r}."
        )
    return codes


def _check_width(count: int) -> None:
    if count > _MOST_BLOCK_COLUMNS:
        raise ValueError(
            f"BlockKDE takes at most {_MOST_BLOCK_COLUMNS} columns, but {count:,} would be used. "
            "Choose some with --columns, or use --method svs."
        )


def fit(
    source: Source,
    output: Path,
    report: Path | None,
    choice: Choice,
    method: str,
    options: dict[str, Any],
) -> None:
    if "-" in (str(output), str(report)):
        raise ValueError("The model and the report must go to files, not to stdout.")
    _check_outputs([source.path], [output, report])
    check_replaceable(output, MODEL)
    check_replaceable(report, PAGE)
    table = source.table()
    is_block, kinds = method != "svs", values.kinds(choice.kinds, table)
    # A column with bounds holds numbers, however like an ID or a label it looks.
    declared = dict.fromkeys(values.bounded_numbers(choice.bounds, table), CONTINUOUS)
    declared |= kinds if isinstance(kinds, dict) else {}
    tolerance = Tolerance(is_block, is_block, choice.categories, declared=declared)
    wanted, exclude = _split(choice.columns, table), _split(choice.exclude, table)
    if choice.groups and choice.groups not in wanted:
        exclude.append(choice.groups)
    numbers = source.numbers(table, tolerance, wanted, exclude)
    groups = _groups(table, choice.groups, numbers.values.index) if choice.groups else None
    model: Estimator
    if is_block:
        _check_width(numbers.values.shape[1])
        model = BlockKDE(
            kinds=kinds, bounds=values.bounds(choice.bounds, numbers.values), **options
        )
    else:
        model = SVSKDE(**options)
    notices = list(numbers.notices)
    with plain_warnings(notices), progress_bar("Fitting") as progress:
        fit_with_progress(model, numbers.values.reset_index(drop=True), progress, groups)
    if order := source.options.date_order:
        remember_date_order(model, order)
    model.save(output)
    say(model.summary(), "", f"Saved the model to {output}.")
    if report:
        _report(model, source.path.name, notices, report)


def _report(model: Estimator, name: str, notices: list[str], path: Path) -> None:
    from svskde.cli.page import model_page

    diagnosis = None
    if isinstance(model, SVSKDE) and model.n_features_in_ > _MOST_DIAGNOSED_COLUMNS:
        notices.append(
            "With so many variables the diagnosis is slow. Run `svskde diagnose` for it."
        )
    elif isinstance(model, SVSKDE):
        say("Diagnosing the block for the report. That takes as long as dozens of fits.")
        try:
            with progress_bar("Diagnosing") as progress:
                diagnosis = diagnose_with_progress(model, model.random_state, progress)
        except ValueError as error:
            notices.append(f"The block was not diagnosed. {error}")
    say("Drawing the report.")
    with plain_warnings([]), progress_bar("Drawing") as progress:
        write_text(path, model_page(model, name, notices, diagnosis, progress))
    say(f"Saved the report to {path}.")


def _model_columns(model: DensityMethods, source: Source, table: Table) -> Numbers:
    """By name where the model and the table both have names, and by position otherwise."""
    schema = fitted_table(model).schema
    names, known = schema.names, schema.known_labels
    tolerance = Tolerance(fitted_table(model).allows_gaps)
    if names and (table.named or all(map(table.has, names))):
        declared = {
            name: DATE for name, own in zip(names, schema.codings, strict=True) if own.clock
        }
        found = source.numbers(table, replace(tolerance, known=known, declared=declared), names)
        say(*schema.unseen_labels(found.values))
        return found
    found = source.numbers(table, replace(tolerance, all_labels=bool(known)), None)
    if found.values.shape[1] != model.n_features_in_:
        raise ValueError(
            f"The model has {model.n_features_in_} variables, but the table's numeric columns are "
            f"{listed(found.values.columns)}. Without names on both, they are matched by position."
        )
    return found


def _by_position(frame: pd.DataFrame, model: DensityMethods) -> pd.DataFrame:
    return frame.set_axis(fitted_table(model).schema.headers, axis=1)


def _echo(table: Table, frame: pd.DataFrame, output: Path | None) -> list[Column]:
    measured = [name for name, column in frame.items() if column.dtype.kind == "f"]
    labelled = [name for name, column in frame.items() if column.dtype == "category"]
    return echoed(table, measured, labelled, is_typed(output))


def _beside(columns: list[Column], new: list[Column]) -> list[Column]:
    """The input's columns, renamed where they clash with the new ones, and then those."""
    for name in (column.name for column in new):
        kept = name
        while any(column.name == kept for column in columns):
            kept = f"input_{kept}"
        if kept != name:
            say(f"The input's own column {name} is kept as {kept}.")
        columns = [replace(c, name=kept, stored_as=None) if c.name == name else c for c in columns]
    return [*columns, *new]


def score(model_path: Path, source: Source, output: Path | None) -> None:
    _check_outputs([model_path, source.path], [output])
    check_format(output)
    model = load(model_path)
    table = source.table(model)
    frame = _model_columns(model, source, table).values
    logs = np.full(len(table.lines), np.nan)
    logs[frame.index] = model.score_samples(_by_position(frame, model))
    columns = _beside(_echo(table, frame, output), [number_column(_SCORE, logs)])
    write_table(columns, output, table.metadata)


def _as_written(model: DensityMethods, j: int, column: pd.Series) -> pd.Series:
    """Whole numbers without a point, and others to the precision of the data."""
    fitted = fitted_table(model)
    if not fitted.schema.codings[j].is_plain:
        return column
    variable = fitted.variables[j]
    if variable.kind == "integer" or (not variable.is_measured and are_whole(variable.levels)):
        return column.astype("Int64" if column.isna().any() else np.int64)
    return pd.Series(fitted.rounded(j, column.to_numpy(np.float64)))


def sample(
    model_path: Path, count: int, given: Sequence[str], seed: int | None, output: Path | None
) -> None:
    _check_outputs([model_path], [output])
    check_format(output)
    model = load(model_path)
    if count * model.n_features_in_ > limits.MOST_CELLS:
        raise ValueError(f"That is more than the limit of {limits.MOST_CELLS:,} cells. Lower -n.")
    names = fitted_table(model).schema.labels
    fixed = {
        names.index(n): text for n, text in values.assignments(given, names, "--given").items()
    }
    with plain_warnings([]):
        constants = {j: fitted_table(model).repeated(j, text, count) for j, text in fixed.items()}
        by_name = {fitted_table(model).schema.headers[j]: text for j, text in fixed.items()}
        drawn = pd.DataFrame((model.conditional(by_name) if fixed else model).sample(count, seed))
    free = iter(column for _, column in drawn.items())
    columns = [
        constants[j] if j in fixed else _as_written(model, j, next(free)) for j in range(len(names))
    ]
    write_table(list(map(values.as_column, names, columns)), output)


def _block_model(path: Path, command: str) -> BlockKDE:
    model = load(path)
    if not isinstance(model, BlockKDE):
        raise ValueError(f"{command} needs a BlockKDE, but {path} holds {type(model).__name__}.")
    return model


def impute(
    model_path: Path, source: Source, draw: bool, seed: int | None, output: Path | None
) -> None:
    _check_outputs([model_path, source.path], [output])
    check_format(output)
    model = _block_model(model_path, "impute")
    table = source.table(model)
    numbers = _model_columns(model, source, table)
    frame = numbers.values
    if len(empty := table.lines[frame.isna().all(axis=1).to_numpy()]):
        say(f"Nothing at all is known of {rows_named(empty)}, so its values are only typical ones.")
    with plain_warnings([]):
        filled = model.impute(_by_position(frame, model), draw, seed)
    columns, is_filled = (
        _echo(table, frame, output),
        frame.isna().to_numpy() & filled.notna().to_numpy(),
    )
    for j, name in enumerate(frame):
        if len(rows := np.flatnonzero(is_filled[:, j])):
            place = next(k for k, own in enumerate(table.columns) if own is table.column(name))
            new = _as_written(model, j, filled.iloc[rows, j])
            if pattern := numbers.date_patterns.get(str(name)):
                new = pd.Series([value.strftime(pattern) for value in new])
            elif columns[place].is_text and not columns[place].mixed:
                new = written_like(columns[place].cells.to_pandas(), new)
            columns[place] = with_cells(columns[place], rows.tolist(), new.tolist())
    # pandas' own record of the types would contradict one that had to change.
    pairs = zip(columns, table.columns, strict=True)
    is_alike = all(new.cells.type == old.cells.type for new, old in pairs)
    write_table(columns, output, table.metadata if is_alike else None)
    say(f"Filled {is_filled.sum():,} cells in {is_filled.any(axis=1).sum():,} rows.")


def outliers(model_path: Path, source: Source | None, count: int, output: Path | None) -> None:
    _check_outputs([model_path, *([source.path] if source else [])], [output])
    check_format(output)
    model = _block_model(model_path, "outliers")
    names = fitted_table(model).schema.labels
    if source:
        table = source.table(model)
        frame = _model_columns(model, source, table).values
        found, columns = model.outliers(_by_position(frame, model)), _echo(table, frame, output)
        places, lines = frame.index.to_numpy(), table.lines
    else:
        found, rows = model.outliers(), fitted_table(model).training_frame()
        columns = [values.as_column(name, rows[name]) for name in names]
        places, lines = np.arange(len(found)), np.arange(len(found)) + 1
    order = np.argsort(-found["score"].to_numpy(), kind="stable")[: count or None]
    name_of = dict(zip(fitted_table(model).schema.headers, names, strict=True))
    blamed = [name_of[key] for key in found["column"].iloc[order]]
    new = [
        number_column("row", lines[places[order]]),
        *(number_column(name, found[name].to_numpy()[order]) for name in ("score", "p_value")),
        values.as_column("column", pd.Series(blamed)),
    ]
    chosen = _beside([column.taken(places[order]) for column in columns], new)
    write_table([*new, *chosen[: -len(new)]], output)


def _json_ready(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print(text: str) -> None:
    with failures_naming(STANDARD_OUTPUT):
        print(text, flush=True)


def diagnose(model_path: Path, seed: int) -> None:
    model = load(model_path)
    if not isinstance(model, SVSKDE):
        raise ValueError("diagnose needs a model that was fitted with --method svs.")
    with progress_bar("Diagnosing") as progress:
        found = diagnose_with_progress(model, seed, progress)
    _print(escape.terminal(found.summary()))


def show(model_path: Path, as_json: bool) -> None:
    model = load(model_path)
    if not as_json:
        _print(escape.terminal(model.summary() if isinstance(model, Estimator) else repr(model)))
        return
    names = fitted_table(model).schema.labels
    facts: dict[str, Any] = {"estimator": type(model).__name__, "columns": names}
    if isinstance(model, Estimator):
        facts |= {
            "rows": len(fitted_table(model).rows),
            "blocks": [[names[j] for j in b] for b in model.blocks_],
        }
    if isinstance(model, BlockKDE):
        facts["kinds"] = dict(zip(names, model.kinds_.values(), strict=True))
    for name in ("gain", "tau", "bandwidth", "marginal_bandwidths", "lscv", "search_rows"):
        if hasattr(model, f"{name}_"):
            facts[name] = _json_ready(getattr(model, f"{name}_"))
    _print(json.dumps(facts, indent=2))
