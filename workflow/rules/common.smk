import atexit
import json
import math
import sys
from pathlib import Path

from svskde.running.config import config_problems
from svskde.running.lock import hold_folder
from svskde.running.sources import library_sources, templates

HOME = Path(workflow.basedir)
PAPER_VALUES = str(HOME.joinpath("resources", "paper_values.csv"))
SCAR = "results/data/scar"
COMPILED = "results/data/compiled"
DESIGNS = ["J1", "AR1"]
WHITENINGS = ["zca-cor", "zca", "pca", "pca-cor", "cholesky"]
READINGS = ["points", "marks", "all_marks"]
TABLE_FORMATS = ["csv", "tex", "md"]
FIGURE_FORMATS = ["csv", "pdf", "png"]
CAPTIONS = sorted(map(str, (HOME / "workflow" / "report" / "captions").glob("*.txt")))
EXTENSION_FILES = [
    *expand("results/extension/{name}.{ext}", name=["comparison", "ablation"], ext=FIGURE_FORMATS),
    *expand("results/extension/{name}.csv", name=["standings", "fit_times", "recovery"]),
]
# Rule priorities: the paper's own tables and figures come before the studies.
FIRST, PAPER = 20, 10
# Small enough to share out over cores, large enough that starting Python does not dominate.
REPEATS_PER_JOB = 10
MOST_SEARCHED = 200_000


wildcard_constraints:
    design="J1|AR1",
    n=r"\d+",
    b=r"\d+",
    first=r"\d+",
    last=r"\d+",
    name="[A-Za-z0-9_-]+",
    reading="|".join(READINGS),
    whitening="[a-z-]+",


def check_config():
    problems = config_problems(config, HOME / "workflow" / "schemas" / "config.schema.yaml")
    if problems:
        raise WorkflowError("The config is not valid:\n  " + "\n  ".join(problems))
    # An attempt that found no data is forgotten, so that this run tries again.
    if workflow.is_main_process and missing_data():
        Path(SCAR, "source.json").unlink()


def calm_scheduler():
    """Drop the limit on jobs a second, where jobs run locally.

    Under it, Snakemake 9.27 adds a repeating timer for each finished job, which soon take up
    half a core. No flag turns it off.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def code(script):
    """The library modules that a script runs."""
    return library_sources(HOME / "workflow" / "scripts" / f"{script}.py")


def caption_text(wildcards):
    return (HOME / "workflow" / "report" / "captions" / f"{wildcards.name}.txt").read_text("utf-8")


def missing_data():
    """What was tried, if the last search for the decathlon data failed."""
    path = Path(SCAR, "source.json")
    record = json.loads(path.read_text()) if path.exists() else {"source": "not sought yet"}
    return None if record["source"] else record["attempts"]


def have_decathlon():
    checkpoints.acquire.get()
    return not missing_data()


def report_missing_data():
    if attempts := missing_data():
        lines = [
            "",
            "The decathlon data were not found. Tried:",
            *(f"  {attempt}" for attempt in attempts),
            "Left out: Table 5, Figure 3 and the decathlon studies. All else was built.",
            "To supply them, put decathlon.rda and decathlon_raw.rda, from the data folder of the",
            "R package scar 0.2-2, into resources/scar/. Then run the same command again.",
        ]
        atexit.register(print, "\n".join(lines), file=sys.stderr)


def paper_files(wildcards):
    whole = have_decathlon()
    tables = expand("results/tables/table{k}.{ext}", k=range(1, 5 + whole), ext=TABLE_FORMATS)
    return tables + expand(
        "results/figures/figure{k}.{ext}", k=range(1, 3 + whole), ext=FIGURE_FORMATS
    )


def datasets():
    return config.get("datasets") or {}


def reader_options(wildcards):
    entry = datasets()[wildcards.name]
    return {key: entry[key] for key in entry if key not in ("path", "whitening", "budget")}


def dataset_files():
    files = expand("table.{ext}", ext=TABLE_FORMATS) + expand("figure.{ext}", ext=FIGURE_FORMATS)
    return expand("results/datasets/{name}/{file}", name=datasets(), file=files)


def study_files(wildcards):
    whole = have_decathlon()
    drawn = ["across", "searches", "theorems", "budget"] + ["null"] * whole
    tables = ["across_summary", "dependence"]
    tables += ["ranking", "sensitivity", "repeats", "held_out"] * whole
    figures = expand("results/studies/{name}.{ext}", name=drawn, ext=FIGURE_FORMATS)
    return figures + expand("results/studies/{name}.csv", name=tables)


def replications(wildcards):
    names = ["across_values"] + ["decathlon_values"] * have_decathlon()
    return expand("results/studies/raw/{name}.csv", name=names)


def only_csv(*functions):
    return lambda wildcards: [f for get in functions for f in get(wildcards) if f.endswith(".csv")]


def design_settings(wildcards):
    return config["designs"].get(wildcards.get("design") or wildcards.name)


def design_of(wildcards):
    """Tables 1 and 3 and Figure 1 are about J1; the even ones are about AR1."""
    return DESIGNS[1 - int(wildcards.number) % 2]


def simulated(file, budgets=lambda design: [None]):
    return lambda wildcards: expand(
        f"results/simulation/{{design}}/N{{n}}/{file}",
        design=design_of(wildcards),
        n=config["simulation"]["sizes"],
        b=budgets(design_of(wildcards)),
    )


def figure_budgets(design):
    settings = config["simulation"]
    return sorted({settings["figure_budget"], *settings["selection_budgets"] * (design == "J1")})


def batches(first, last):
    """Names such as 1-10 and 11-20, which cover these repeats."""
    starts = range(first, last + 1, REPEATS_PER_JOB)
    return [f"{start}-{min(start + REPEATS_PER_JOB - 1, last)}" for start in starts]


def decathlon_rows(**changes):
    path = "results/data/decathlon/{reading}.{whitening}.csv"
    return path.format(**config["decathlon"] | changes)


def decathlon_svs(**changes):
    own = {key: config["decathlon"][key] for key in ("budget", "crossover_rate")}
    return config["svs"] | own | changes


def case_name(wildcards):
    return Path(wildcards.case).name


def case_rows(wildcards):
    if wildcards.case == "decathlon":
        return decathlon_rows()
    whitening = datasets()[case_name(wildcards)].get("whitening", config["decathlon"]["whitening"])
    return f"results/data/{wildcards.case}/rows.{whitening}.csv"


def case_svs(wildcards):
    if wildcards.case == "decathlon":
        return decathlon_svs()
    # A user's file may be long, so its search is on a sample, as in the library.
    budget = datasets()[case_name(wildcards)].get("budget")
    return decathlon_svs(budget=budget, max_search_rows=4000)


def other_readings():
    """Each departure from the configured decathlon analysis, as (setting, choice)."""
    choices = {
        "reading": READINGS,
        "whitening": WHITENINGS,
        "marginal_bandwidth": ["nrd", "nrd0", "lscv"],
        "mutation": ["uniform", "elite"],
    }
    current = config["svs"] | config["decathlon"]
    others = [(key, value) for key in choices for value in choices[key] if value != current[key]]
    return [("default", "default"), *others]


def other_svs(wildcards):
    change = {wildcards.setting: wildcards.choice} if wildcards.setting in config["svs"] else {}
    return decathlon_svs(n_runs=config["studies"]["sensitivity_runs"], **change)


def problem_rows(wildcards):
    if wildcards.name == "decathlon":
        return decathlon_rows()
    return f"results/simulation/{wildcards.name}/N{min(config['simulation']['sizes'])}/sample.csv"


def problem_svs(name):
    """A design's budget is its tables' largest, or less if that has too many τ to score."""
    if name == "decathlon":
        return decathlon_svs()
    size = config["designs"][name]["dimension"]
    budgets = range(1, max(config["simulation"]["table_budgets"]) + 1)
    budget = max(b for b in budgets if b == 1 or math.comb(size + b - 1, b) <= MOST_SEARCHED)
    return config["svs"] | {"budget": budget}


def criterion_settings(wildcards):
    settings = problem_svs(wildcards.name)
    return {key: settings[key] for key in ("budget", "marginal_bandwidth", "bandwidth_grid")}


def problems():
    return DESIGNS + ["decathlon"] * have_decathlon()


def compared(kind):
    def files(wildcards):
        names = config["comparison"]["simulated"] + config["comparison"]["real"]
        kept = [name for name in names if name != "decathlon" or have_decathlon()]
        return expand("results/extension/raw/{kind}/{name}.csv", kind=kind, name=kept)

    return files
