import atexit

from svskde.research.running.announcements import NOTES, dataset_news


def datasets():
    return config.get("datasets") or {}


DATASET_STAMPS = {name: stamp([entry["path"]]) for name, entry in datasets().items()}


def reader_options(wildcards):
    entry = datasets()[wildcards.name]
    others = "path", "whitening", "budget", "bandwidth_grid", "jitter"
    return {key: entry[key] for key in entry if key not in others}


def dataset_files():
    files = expand("table.{ext}", ext=TABLE_FORMATS) + expand("figure.{ext}", ext=FIGURE_FORMATS)
    files += ["model.svskde", "diagnosis.csv", "diagnosis.png", "diagnosis.md"]
    return expand("results/datasets/{name}/{file}", name=datasets(), file=files)


def required_dataset_files(wildcards):
    if not datasets():
        raise WorkflowError("The config names no data set. See `datasets` in config.yaml.")
    return dataset_files()


def report_on_datasets():
    """A job's own output reaches only its log, which on a cluster is all that it can reach."""
    made = {str(file) for job in workflow.dag.jobs for file in job.output}
    folders = (Path("results/datasets", name) for name in datasets())
    if lines := [line for folder in folders for line in dataset_news(folder, made)]:
        atexit.register(print, "", *lines, sep="\n", file=sys.stderr)


def dataset_whitening(wildcards):
    return datasets()[wildcards.name].get("whitening", config["decathlon"]["whitening"])


def dataset_svs(wildcards):
    entry = datasets()[wildcards.name]
    grid = entry.get("bandwidth_grid", config["svs"]["bandwidth_grid"])
    own = {"budget": entry.get("budget"), "bandwidth_grid": grid}
    own["jitter"] = entry.get("jitter", True)
    return decathlon_svs(**own, **variant_changes(wildcards))
