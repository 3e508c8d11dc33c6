from itertools import product

WHITENINGS = ["zca-cor", "zca", "pca", "pca-cor", "cholesky"]
DATA_AND_WHITENINGS = list(
    product(READINGS, dict.fromkeys([*WHITENINGS, config["decathlon"]["whitening"]]))
)
CONTROL_REPEATS = min(config["studies"]["table_samples"], config["studies"]["decathlon_repeats"])


def other_readings(kind):
    """A file for each pair of data and whitening but the configured one.

    Principal components are no events, so a search among them cannot find the paper's.
    """
    own = tuple(decathlon_choices().values())
    pairs = [pair for pair in DATA_AND_WHITENINGS if not pair[1].startswith("pca")]
    path = "results/studies/raw/sensitivity/{}.{}.{}.csv"
    return [path.format(*pair, kind) for pair in pairs if pair != own]
