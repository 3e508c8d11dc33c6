from importlib.util import find_spec


def audit_tables(variant):
    names = ["values", "claims", "joint"] + ["readings", "errata"] * (variant == "")
    return [f"results/{variant}audit/{name}.csv" for name in names]


def summarised(wildcards):
    """The main summary also says how the printed algorithm fares."""
    files = audit_tables(wildcards.variant) + searched_files(wildcards.variant)
    if not wildcards.variant:
        files += ORACLE_FILES + study_files(wildcards) + audit_tables("as_printed/")
    return only_csv(files)


def article_results(wildcards):
    if not find_spec("typst"):
        raise WorkflowError(
            'The article needs typst. `make audit` installs it, as does pip install ".[paper]".'
        )
    files = paper_files(wildcards) + study_files(wildcards) + companion_files(wildcards)
    return only_csv(files + audit_tables("") + audit_tables("as_printed/"))


def article_figures(wildcards):
    files = paper_files(wildcards) + companion_files(wildcards)
    files += decoded_files() + ["results/studies/gain.pdf"]
    files += ["results/studies/null.pdf", "results/studies/power.pdf"] * have_decathlon()
    return [file for file in files if file.endswith(".pdf")]
