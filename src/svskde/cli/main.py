"""The `svskde` command: its arguments and help."""

import io
import os
import sys
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from svskde import __version__
from svskde.cli import interrupts
from svskde.cli.console import say
from svskde.cli.reading_flags import with_reading_flags
from svskde.files.atomic import STANDARD_OUTPUT

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Target(StrEnum):
    paper = "paper"
    audit = "audit"
    comparison = "comparison"


class Grid(StrEnum):
    wide = "wide"
    scott = "scott"


class Method(StrEnum):
    block = "block"
    svs = "svs"


Data = Annotated[
    Path,
    Argument(
        metavar="DATA",
        help="Delimited text, ARFF, a workbook, Parquet, Stata or R data, or - for stdin. It may "
        "be compressed. At most 1,000,000 rows, 30,000 columns and 20,000,000 cells.",
    ),
]
Model = Annotated[Path, Argument(metavar="MODEL", help="A file that `svskde fit` wrote.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", help="Write to this .csv, .tsv, .xlsx or .parquet file, not stdout."),
]
Seed = Annotated[int | None, Option(min=0, help="Makes the draw repeatable.")]
DropMissing = Annotated[bool, Option("--drop-missing", help="Skip rows that have missing values.")]


def _version(asked: bool) -> None:
    if asked:
        print(f"svskde {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    """Estimate the density of a table, then score rows, fill their gaps or draw new ones.

    \b
      svskde fit data.csv -o model.svskde --report model.html
      svskde score model.svskde data.csv > scored.csv
      svskde sample model.svskde -n 1000 > new.csv
    """


def _budget(text: str | None) -> int | str | None:
    if text is None or text == "auto":
        return text
    with suppress(ValueError):
        if int(text) >= 1:
            return int(text)
    raise typer.BadParameter(
        f"{text!r} is not a whole number from 1, or auto.", param_hint="'--budget'"
    )


@app.command(context_settings={"allow_extra_args": True})
@with_reading_flags
def fit(
    context: typer.Context,
    data: Data,
    output: Annotated[Path, Option("--output", "-o", help="The model file. It holds the rows.")],
    method: Annotated[Method, Option(help="BlockKDE, or the paper's SVS.")] = Method.block,
    columns: Annotated[
        list[str] | None, Option(help="Columns to use, as a,b,c. Default: all numbers but IDs.")
    ] = None,
    exclude: Annotated[list[str] | None, Option(help="Columns to leave out, as a,b,c.")] = None,
    categories: Annotated[
        bool, Option("--categories", help="Also model text and truth values, as labels.")
    ] = False,
    kinds: Annotated[
        list[str] | None,
        Option(
            help="As age=continuous, integer, category or date; may be repeated. "
            "Or continuous, for all."
        ),
    ] = None,
    bounds: Annotated[
        list[str] | None, Option(help="A column's range, as mass=0: or share=0:1. May be repeated.")
    ] = None,
    groups: Annotated[
        str | None, Option(help="The column that says which rows belong together, such as a chain.")
    ] = None,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same model.")] = 0,
    report: Annotated[Path | None, Option(help="Also write an HTML page with plots.")] = None,
    drop_missing: DropMissing = False,
    budget: Annotated[
        str | None,
        Option(
            metavar="B|auto",
            help="SVS: auto (default), or the b of the paper's search.",
        ),
    ] = None,
    runs: Annotated[
        int | None, Option(min=1, help="SVS: runs of the genetic algorithm. The best is kept.")
    ] = None,
    scaling: Annotated[
        str | None,
        Option(help="SVS: auto (default), standardize, zca-cor, zca, pca, pca-cor or cholesky."),
    ] = None,
    grid: Annotated[
        Grid | None, Option(help="SVS: the candidates for h. scott is our reading of the paper.")
    ] = None,
    search: Annotated[
        str | None, Option(help="SVS: the paper's search, genetic or exhaustive.")
    ] = None,
    jitter: Annotated[
        bool, Option(help="SVS: spread tied values and merge copied rows, as BlockKDE always does.")
    ] = True,
    **reading: Any,
) -> None:
    """Fit a density to DATA, and save it."""
    if context.args and not columns:
        raise typer.BadParameter(f"Unexpected extra argument {context.args[0]!r}.")
    given = {
        "budget": _budget(budget),
        "runs": runs,
        "grid": grid,
        "scaling": scaling,
        "search": search,
    }
    options: dict[str, object] = {name: value for name, value in given.items() if value is not None}
    if method == Method.svs:
        options |= {"jitter": jitter, "n_runs": options.pop("runs", None)}
        if options.pop("grid", None):
            options["bandwidth_grid"] = "scott" if grid == Grid.scott else None
            options.setdefault("search", "genetic")
        flags = {"categories": categories, "kinds": kinds, "bounds": bounds}
        for flag, value in flags.items():
            if value:
                raise typer.BadParameter(f"--{flag} needs --method block.")
    elif options or not jitter:
        raise typer.BadParameter(f"--{next(iter(options), 'no-jitter')} needs --method svs.")
    from svskde.cli import actions

    source = actions.Source(data, actions.Options(**reading), drop_missing)
    names = [*(columns or []), *context.args]
    choice = actions.Choice(names, exclude or [], categories, kinds or [], bounds or [], groups)
    actions.fit(source, output, report, choice, method, options | {"random_state": seed})


@app.command()
@with_reading_flags
def score(
    model: Model,
    data: Data,
    output: Output = None,
    drop_missing: DropMissing = False,
    **reading: Any,
) -> None:
    """Add a log_density column to DATA. To find odd rows, use `svskde outliers`.

    Rows keep their order and their other columns. BlockKDE integrates a missing value out. A
    skipped row gets an empty score.
    """
    from svskde.cli import actions

    actions.score(model, actions.Source(data, actions.Options(**reading), drop_missing), output)


@app.command()
def sample(
    model: Model,
    count: Annotated[int, Option("-n", min=1, help="How many rows to draw.")] = 1000,
    output: Output = None,
    seed: Seed = None,
    given: Annotated[
        list[str] | None, Option(help="Fix a column, as species=a. May be repeated.")
    ] = None,
) -> None:
    """Draw new rows from a model."""
    from svskde.cli import actions

    actions.sample(model, count, given or [], seed, output)


@app.command()
@with_reading_flags
def impute(
    model: Model,
    data: Data,
    output: Output = None,
    draw: Annotated[bool, Option("--draw", help="Draw the values, to keep their spread.")] = False,
    seed: Seed = None,
    **reading: Any,
) -> None:
    """Fill the gaps of DATA with the median or the likeliest label, given the rest of each row."""
    from svskde.cli import actions

    actions.impute(
        model, actions.Source(data, actions.Options(**reading), False), draw, seed, output
    )


@app.command()
@with_reading_flags
def outliers(
    model: Model,
    data: Annotated[
        Path | None, Argument(metavar="[DATA]", help="By default, the fitted rows.")
    ] = None,
    count: Annotated[int, Option("-n", min=0, help="How many rows to list; 0 for all.")] = 20,
    output: Output = None,
    drop_missing: DropMissing = False,
    **reading: Any,
) -> None:
    """List the oddest rows, each with a p-value and the column most to blame.

    A fitted row is judged as if it had been left out.
    """
    from svskde.cli import actions

    source = actions.Source(data, actions.Options(**reading), drop_missing) if data else None
    actions.outliers(model, source, count, output)


@app.command()
def show(
    model: Model, as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False
) -> None:
    """Describe each variable, which are joint, and what that gains."""
    from svskde.cli import actions

    actions.show(model, as_json)


@app.command()
def diagnose(
    model: Model,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same answer.")] = 0,
) -> None:
    """Test an SVS model's block against chance, refits and held-out rows."""
    from svskde.cli import actions

    actions.diagnose(model, seed)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(
    context: typer.Context,
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Where to work. It is made if need be.")
    ],
    cores: Annotated[str, Option(help="How many cores to use.")] = "all",
) -> None:
    """Regenerate the paper's results, and their audit, in FOLDER.

    Further arguments go to Snakemake: `paper` builds only the paper's tables and figures.
    """
    from svskde.cli.reproduce import reproduce

    interrupts.end_as_usual()
    raise typer.Exit(reproduce(folder, cores, context.args))


@app.command()
def verify(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where the workflow ran.")],
    target: Annotated[
        Target | None, Argument(help="The part to check. The default is all but `comparison`.")
    ] = None,
) -> None:
    """Check that FOLDER's results are up to date, and match the published ones."""
    from svskde.cli.reproduce import verify

    verify(folder, target)


def _discard_unwritten() -> None:
    """Or Python tries again at exit, and complains."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> None:
    """Run the command. A user's mistake ends in one message, and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
        # Under PYTHONUNBUFFERED, the rest of a write that only partly fits is dropped silently.
        if isinstance(sys.stdout.buffer, io.FileIO) and sys.stdout is sys.__stdout__:
            sys.stdout = open(sys.stdout.fileno(), "w", encoding="utf-8", closefd=False)  # noqa: SIM115
    try:
        app()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        _discard_unwritten()
    except OSError as error:
        say(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
        if error.filename == STANDARD_OUTPUT:
            _discard_unwritten()
        sys.exit(1)
    except (ValueError, MemoryError) as error:
        say(f"Error: {str(error) or 'There is not enough memory.'}")
        sys.exit(1)
