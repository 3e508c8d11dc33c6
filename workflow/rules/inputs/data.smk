import atexit
import json
import sys

SCAR = "results/data/scar"


def missing_data():
    """What was tried, if the last search for the decathlon data failed."""
    path = Path(SCAR, "source.json")
    record = json.loads(path.read_text()) if path.exists() else {"source": "not sought yet"}
    return None if record["source"] else record["attempts"]


def have_decathlon():
    checkpoints.acquire.get()
    return not missing_data()


def report_missing_data():
    if attempts := missing_data():
        lines = [
            "",
            "The decathlon data were not found. Tried:",
            *(f"  {attempt}" for attempt in attempts),
            "Left out: Table 5, Figure 3 and the decathlon studies. All else was built.",
            "To supply them, put decathlon.rda and decathlon_raw.rda, from the data folder of the",
            "R package scar 0.2-2, into resources/scar/. Then run the same command again.",
        ]
        atexit.register(print, "\n".join(lines), file=sys.stderr)
