# What `make what-if` builds, in a folder of its own.

from svskde.research.running.kept import kept_in, reference_of

REFERENCE = reference_of(HOME)
SPREADS = ["audit/values.csv", "studies/across.csv"]
DEFAULT_FILES = sorted(str(REFERENCE / file) for file in [*kept_in(REFERENCE, ["paper"]), *SPREADS])


rule changes:
    """The paper's tables and figures, beside those of the reference."""
    input:
        SIMULATED_FILES,  # These start at once.
        new=paper_files,
        default=DEFAULT_FILES,
        captions=CAPTIONS,
        templates=templates("*.html"),
        code=code("changes", *DEFAULT_FILES, *CAPTIONS, *templates("*.html")),
    output:
        "changes.html",
    log:
        "logs/changes.log",
    conda:
        ENVIRONMENT
    params:
        changed=changed_settings(defaults.PAPER_SECTIONS),
    message:
        "Setting the tables and figures beside the published ones"
    script:
        "../scripts/changes.py"
