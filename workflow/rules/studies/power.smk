# What the decathlon data could have shown.


rule power:
    """How often the rank test notices dependence that is planted among three shuffled columns."""
    input:
        rows=decathlon_rows(),
        rank_null="results/studies/raw/rank_null.csv",
        code=code("power"),
    output:
        "results/studies/power.csv",
    log:
        "logs/power.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["seed"],
        whitening=config["decathlon"]["whitening"],
        strengths=config["studies"]["power"]["strengths"],
        samples=config["studies"]["power"]["rank_samples"],
    message:
        "Measuring the rank test's power on the decathlon data"
    script:
        "../../scripts/power.py"
