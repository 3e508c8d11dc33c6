# Where SVS's gain over the full KDE comes from.


rule gain_of_design:
    """SVS with the oracle's subset, beside the other estimators on the same samples."""
    input:
        values_of_samples="results/studies/raw/across_values.csv",
        code=code("gain"),
        compiled=COMPILED,
    output:
        "results/studies/raw/gain/{design}.csv",
    log:
        "logs/gain_of_design/{design}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
    params:
        seed=config["seed"],
        design=design_settings,
        svs=config["svs"],
    message:
        "Splitting SVS's gain on {wildcards.design} into its steps"
    script:
        "../../scripts/gain.py"


rule gain:
    """Both designs in one table."""
    input:
        parts=expand("results/studies/raw/gain/{design}.csv", design=DESIGNS),
        code=code("join"),
    output:
        "results/studies/gain.csv",
    log:
        "logs/gain.log",
    conda:
        ENVIRONMENT
    message:
        "Collecting {output}"
    script:
        "../../scripts/join.py"
