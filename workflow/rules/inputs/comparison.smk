from importlib.util import find_spec

EXTENSION_FILES = [
    *expand("results/extension/{name}.{ext}", name=["comparison", "ablation"], ext=FIGURE_FORMATS),
    *expand("results/extension/{name}.csv", name=["standings", "fit_times", "recovery"]),
]


def check_peers():
    """While the graph is built, so that no run starts which could not end."""
    missing = [name for name in ("pyvinecopulib", "statsmodels") if not find_spec(name)]
    if missing:
        raise WorkflowError(
            f"BlockKDE's comparison needs {' and '.join(missing)}. `make comparison` installs them, "
            'as does pip install ".[workflow]". No other target needs them.'
        )


def compared(kind):
    def files(wildcards):
        check_peers()
        names = config["comparison"]["simulated"] + config["comparison"]["real"]
        kept = [name for name in names if name != "decathlon" or have_decathlon()]
        return expand("results/extension/raw/{kind}/{name}.csv", kind=kind, name=kept)

    return files
