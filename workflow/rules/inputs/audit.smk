def audit_tables(variant):
    names = ["values", "claims", "joint"] + ["readings", "errata"] * (variant == "")
    return [f"results/{variant}audit/{name}.csv" for name in names]


def summarised(wildcards):
    """The main summary also says how the printed algorithm fares."""
    files = audit_tables(wildcards.variant) + searched_files(wildcards.variant)
    if not wildcards.variant:
        files += ORACLE_FILES + study_files(wildcards) + audit_tables("as_printed/")
    return only_csv(files)
