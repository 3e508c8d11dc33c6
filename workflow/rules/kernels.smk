# Numba's compiled code. No rule marks these outputs as ancient, because Snakemake would then
# overlook that rule's own changes whenever one of these jobs runs again.


rule compile_kernels:
    """Fill Numba's cache once, so that the first jobs do not all compile the same code."""
    output:
        touch(COMPILED),
    log:
        "logs/compile_kernels.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    message:
        "Compiling SVS's sums, unless that is done already"
    script:
        "../scripts/compile_kernels.py"


rule compile_ppde:
    """The same for PPDE, on another core."""
    output:
        touch(COMPILED_PPDE),
    log:
        "logs/compile_ppde.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    message:
        "Compiling PPDE, unless that is done already"
    script:
        "../scripts/compile_ppde.py"


rule compile_table:
    """The same for the audit's table of fitness, and its GA."""
    input:
        COMPILED,
    output:
        touch(COMPILED_TABLE),
    log:
        "logs/compile_table.log",
    conda:
        ENVIRONMENT
    message:
        "Compiling the audit's GA, unless that is done already"
    script:
        "../scripts/compile_table.py"


rule compile_blocks:
    """The same for BlockKDE, which only the comparison needs."""
    input:
        COMPILED,
    output:
        touch(COMPILED_BLOCKS),
    log:
        "logs/compile_blocks.log",
    priority: PAPER
    conda:
        ENVIRONMENT
    message:
        "Compiling BlockKDE, unless that is done already"
    script:
        "../scripts/compile_blocks.py"
