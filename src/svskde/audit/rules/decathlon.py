"""Claims about the decathlon data. There is one data set, so each interval holds for it alone."""

import pandas as pd

from svskde.audit import intervals
from svskde.audit.intervals import Estimate
from svskde.audit.joint import LEVEL
from svskde.audit.results import Results
from svskde.audit.rules.finding import (
    POSITIVE,
    Finding,
    Thresholds,
    braces,
    by_share,
    by_test,
    span,
)


def ending_share(
    results: Results, subset: str, column: str = "share", set_size: int = 1
) -> Estimate:
    """Of the runs, the share that end on this subset."""
    endings = results["sensitivity"]
    share = endings.loc[endings["subset"] == subset, column].sum()
    return intervals.share(share, max(endings["of"].iloc[0] // set_size, 1))


def same_subset(results: Results) -> Finding:
    subset, set_size = results.paper_subset, results["sensitivity"]["set_size"].iloc[0]
    share, whole = (
        ending_share(results, subset),
        ending_share(results, subset, "unanimous", set_size),
    )
    evidence = (
        f"The share of runs that end on {braces(subset)} is {share:.0%}. All {set_size} runs of a "
        f"set do so, as in the paper, in {whole:.0%} of sets. This measures our GA, which may "
        "differ from the one that was run. It does not doubt the paper's own ten runs."
    )
    return by_share(share, evidence)


def stable(results: Results) -> Finding:
    same = results["folds"]["subset"] == results.paper_subset
    share = intervals.share(same.mean(), len(same))
    evidence = (
        f"With a fold of the athletes left out, it is the best subset that is found in "
        f"{share:.0%} of {len(same)} folds. This asks more than the paper, which infers stability "
        "from its ten runs."
    )
    return by_share(share, evidence)


def null_p_value(gains: pd.DataFrame, column: str = "gain") -> Estimate:
    """The share of data sets, the real one included, whose gain is at least the real gain.

    The interval is for the error of having only so many shuffles.
    """
    real = gains.loc[gains["shuffle"] == 0, column].item()
    return intervals.share((gains[column] >= real).mean(), len(gains))


def dependent(results: Results) -> Finding:
    gains = results["null"]
    p, real = null_p_value(gains), gains.loc[gains["shuffle"] == 0, "gain"].item()
    null = gains.loc[gains["shuffle"] > 0, "gain"]
    evidence = (
        f"The search gains {real:.1%} in LSCV on the real data. On {len(null)} shuffled copies, "
        f"which have no dependence, it gains {span(null, '.1%')}, with a median of "
        f"{intervals.median(null):.1%}. So p = {p:.2f}, or {null_p_value(gains, 'joint_gain'):.2f} "
        "counting only blocks of two or more. This tests the paper's evidence, which is that its "
        "search chose them. It cannot rule out a dependence that the search is too weak to see."
    )
    direct = results["direct"]
    evidence += (
        f" By distance correlation, the pairs within {braces(direct['subset'].iloc[0])} give "
        f"p = {null_p_value(direct, 'inside'):.2f}. That flatters them, as they were chosen on "
        "these data."
    )
    return by_test(p.value <= LEVEL, p, evidence, Thresholds(supported_to=LEVEL))


def improves(results: Results) -> Finding:
    """By the paper's own measure, at the τ that it prints."""
    gain = results.where("ranking", role="paper")["gain"].iloc[0]
    evidence = (
        f"With the paper's τ, LSCV is {gain:+.1%} better than with no joint block. The block was "
        "chosen to make this figure large, on the same rows."
    )
    return by_test(gain > 0, intervals.exact(gain), evidence, POSITIVE)


def held_out_gains(row: pd.Series) -> list[Estimate]:
    """In the paper's criterion, and in log density."""
    pairs = (row["error_gain"], row["error_se"]), (row["gain"], row["se"])
    return [intervals.around(*pair, row["rows"] - 1) for pair in pairs]


def improves_held_out(results: Results) -> Finding:
    (error, log), (fixed_error, fixed_log) = (
        held_out_gains(results["held_out"].iloc[k]) for k in (0, 1)
    )
    evidence = (
        "Against the product of marginals on held-out rows, the paper's squared-error criterion "
        f"gains {error:+.1%}, and log density {log:+.2f} a row, or "
        f"{results['held_out']['median_gain'].iloc[0]:+.2f} for the median row. With the τ that "
        f"was chosen on all rows, which flatters it, they gain {fixed_error:+.1%} and "
        f"{fixed_log:+.2f}. A true gain below about {error.high - error.value:.0%} would mostly "
        "go unseen."
    )
    deciding = log if log.low > 0 >= error.low else error
    return by_test(deciding.low > 0, deciding, evidence, POSITIVE)
