WHITENINGS = ["zca-cor", "zca", "pca", "pca-cor", "cholesky"]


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
