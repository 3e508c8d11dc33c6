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
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    params:
        data=config["data"],
    script:
        "../scripts/acquire.py"


rule compile_kernels:
    """Fill Numba's cache once, so that the first jobs do not all compile the same code."""
    output:
        touch(COMPILED),
    log:
        "logs/compile_kernels.log",
    priority: FIRST
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/compile_kernels.py"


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
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/decathlon_reading.py"


rule read_dataset:
    """The numeric columns of a user's file."""
    input:
        table=lambda wildcards: datasets()[wildcards.name]["path"],
        code=code("read_dataset"),
    output:
        "results/data/datasets/{name}/rows.csv",
    log:
        "logs/read_dataset/{name}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        seed=config["seed"],
        options=reader_options,
    script:
        "../scripts/read_dataset.py"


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
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    script:
        "../scripts/whiten.py"
