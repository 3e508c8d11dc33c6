"""How often a draw repeats the many-valued cells of a real row."""

import numpy as np
import pandas as pd

from svskde import BlockKDE

_FEW_VALUES, _PEOPLE, _DRAWS = 10, 100, 5000


def repeated(fitted: pd.DataFrame, rows: pd.DataFrame, names: list[str]) -> float:
    """The share of `rows` that equal some fitted row in all of these columns."""
    return len(rows[names].merge(fitted[names].drop_duplicates())) / len(rows)


def excess(fitted: pd.DataFrame, other: pd.DataFrame, drawn: pd.DataFrame) -> tuple[float, float]:
    """That share among draws less that among held-out rows, and its standard error."""
    names = list(fitted.columns[fitted.nunique() > _FEW_VALUES])
    if len(names) < 2:
        # One column alone repeats anyway.
        return np.nan, np.nan
    ours, theirs = (repeated(fitted, rows, names) for rows in (drawn, other))
    return ours - theirs, np.sqrt(
        ours * (1 - ours) / len(drawn) + theirs * (1 - theirs) / len(other)
    )


def visits(count: int, generator: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """People with `count` visits each, in no order, and each row's person."""
    height = generator.normal(170, 10, _PEOPLE)
    people = pd.DataFrame(
        {
            "born": pd.Timestamp(1950, 1, 1)
            + pd.to_timedelta(generator.integers(0, 18_000, _PEOPLE), "D"),
            "height": height.round(1),
            "salary": (np.exp(generator.normal(9 + height / 100, 0.4))).round(),
            "sex": np.where(height + generator.normal(0, 7, _PEOPLE) > 170, "male", "female"),
        }
    )
    persons = generator.permutation(np.arange(_PEOPLE).repeat(count))
    rows = people.iloc[persons].reset_index(drop=True)
    return rows.assign(pulse=generator.normal(70, 9, len(rows)).round(1)), persons


def real_people(count: int, has_groups: bool, seed: int) -> np.ndarray:
    """For each draw, whether it has a real person's birth date, height and salary."""
    rows, persons = visits(count, np.random.default_rng(seed))
    model = BlockKDE(random_state=seed).fit(rows, groups=persons if has_groups else None)
    names = ["born", "height", "salary"]
    drawn = pd.DataFrame(model.sample(_DRAWS, seed))
    return pd.MultiIndex.from_frame(drawn[names]).isin(pd.MultiIndex.from_frame(rows[names]))
