def datasets():
    return config.get("datasets") or {}


DATASET_STAMPS = {name: stamp([entry["path"]]) for name, entry in datasets().items()}


def reader_options(wildcards):
    entry = datasets()[wildcards.name]
    others = "path", "whitening", "budget", "bandwidth_grid"
    return {key: entry[key] for key in entry if key not in others}


def dataset_files():
    files = expand("table.{ext}", ext=TABLE_FORMATS) + expand("figure.{ext}", ext=FIGURE_FORMATS)
    files += ["model.svskde", "diagnosis.csv", "diagnosis.png", "diagnosis.md"]
    return expand("results/datasets/{name}/{file}", name=datasets(), file=files)


def dataset_whitening(wildcards):
    return datasets()[wildcards.name].get("whitening", config["decathlon"]["whitening"])


def dataset_svs(wildcards):
    entry = datasets()[wildcards.name]
    grid = entry.get("bandwidth_grid", config["svs"]["bandwidth_grid"])
    own = {"budget": entry.get("budget"), "bandwidth_grid": grid}
    return decathlon_svs(**own, **variant_changes(wildcards))
