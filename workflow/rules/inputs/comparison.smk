EXTENSION_FILES = [
    *expand("results/extension/{name}.{ext}", name=["comparison", "ablation"], ext=FIGURE_FORMATS),
    *expand("results/extension/{name}.csv", name=["standings", "fit_times", "recovery"]),
]


def compared(kind):
    def files(wildcards):
        names = config["comparison"]["simulated"] + config["comparison"]["real"]
        kept = [name for name in names if name != "decathlon" or have_decathlon()]
        return expand("results/extension/raw/{kind}/{name}.csv", kind=kind, name=kept)

    return files
