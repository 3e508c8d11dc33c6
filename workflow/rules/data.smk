# Finding the decathlon data, and whitening any data.


include: "inputs/data.smk"


checkpoint acquire:
    """Find the decathlon data. The record says where, or that they are missing."""
    input:
        code=code("acquire"),
    output:
        record=f"{SCAR}/source.json",
        tables=directory(f"{SCAR}/tables"),
    log:
        "logs/acquire.log",
    priority: FIRST
    localrule: True
    conda:
        ENVIRONMENT
    params:
        data=config["data"] | {"folders": data_folders()},
        stamp=search_stamp,
    message:
        "Looking for the decathlon data"
    script:
        "../scripts/acquire.py"


rule decathlon_reading:
    """One of the three readings of the decathlon data."""
    input:
        tables=f"{SCAR}/tables",
        code=code("decathlon_reading"),
    output:
        "results/data/decathlon/{reading}.csv",
    log:
        "logs/decathlon_reading/{reading}.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    message:
        "Reading the decathlon data as {wildcards.reading}"
    script:
        "../scripts/decathlon_reading.py"


rule whiten:
    """Whiten any data matrix."""
    input:
        rows="results/data/{rows}.csv",
        code=code("whiten"),
    output:
        "results/data/{rows}.{whitening}.csv",
    log:
        "logs/whiten/{rows}.{whitening}.log",
    wildcard_constraints:
        rows="[^.]+",
    priority: PAPER
    conda:
        ENVIRONMENT
    message:
        "Whitening {wildcards.rows} by {wildcards.whitening}"
    script:
        "../scripts/whiten.py"
