# SVS with more variables than the paper tries. This study is ours.

DIMENSIONS = config["studies"]["dimensions"]


rule dimension_samples:
    """One run under each criterion, on a batch of samples from J1 with d variables."""
    input:
        code=code("dimension_samples"),
        compiled=COMPILED_TABLE,
    output:
        "results/studies/raw/dimensions/{d}-{first}-{last}.csv",
    log:
        "logs/dimension_samples/{d}-{first}-{last}.log",
    wildcard_constraints:
        d=r"\d+",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
    params:
        seed=config["seed"],
        design=lambda wildcards: config["designs"]["J1"] | {"dimension": int(wildcards.d)},
        rows=DIMENSIONS["rows"],
        budget=DIMENSIONS["budget"],
        svs=config["svs"],
    message:
        "J1 with {wildcards.d} variables, samples {wildcards.first} to {wildcards.last}"
    script:
        "../../scripts/dimension_samples.py"


rule dimension_summary:
    """How often each criterion finds {1, 2}, and what the block gains."""
    input:
        parts=expand(
            "results/studies/raw/dimensions/{d}-{batch}.csv",
            d=sorted(DIMENSIONS["variables"]),
            batch=batches(1, min(DIMENSIONS["samples"], config["studies"]["samples"])),
        ),
        code=code("dimension_summary"),
    output:
        "results/studies/dimensions.csv",
    log:
        "logs/dimension_summary.log",
    conda:
        ENVIRONMENT
    message:
        "Computing {output}"
    script:
        "../../scripts/dimension_summary.py"
