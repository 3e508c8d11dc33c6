# Tables 1 and 2.


rule oracle_table:
    """Tables 1 and 2: the MISE with ideal bandwidths, by Gaussian convolution."""
    input:
        code=code("oracle_table"),
    output:
        "results/tables/table{number}.csv",
    log:
        "logs/oracle_table/{number}.log",
    wildcard_constraints:
        number="[12]",
    priority: EARLY
    conda:
        ENVIRONMENT
    params:
        name=design_of,
        design=lambda wildcards: config["designs"][design_of(wildcards)],
        sizes=lambda wildcards: config["oracle"][design_of(wildcards)],
    message:
        "Table {wildcards.number}: the oracle's MISE on {params.name}"
    script:
        "../scripts/oracle_table.py"
