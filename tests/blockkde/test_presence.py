"""Gaps that mean "not applicable"."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from svskde import BlockKDE
from svskde.blockkde.columns.kinds import Declaration, sketch
from svskde.blockkde.columns.presence import find_presences

STATUSES = ["employed", "freelance", "retired", "student"]


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(0)
    status = rng.choice(4, 900, p=[0.3, 0.1, 0.4, 0.2])
    has_hours = (status < 2) & (rng.random(900) < 0.9)
    return pd.DataFrame(
        {
            "status": np.array(STATUSES)[status],
            "hours": np.where(has_hours, rng.normal(36, 6, 900), np.nan),
            "age": np.array([40, 44, 72, 21])[status] + 4 * rng.normal(size=900),
        }
    )


@pytest.fixture(scope="module")
def model(people):
    return pickle.loads(pickle.dumps(BlockKDE(random_state=0).fit(people)))


def test_a_recorded_value_tells_the_group_in_every_answer(model):
    given = model.conditional({"hours": 35.0})
    chances = np.array([given.probability({"status": status}) for status in STATUSES])
    np.testing.assert_allclose(chances, [0.75, 0.25, 0, 0], atol=0.06)
    np.testing.assert_allclose(
        np.exp(given.marginal("status").score_samples(STATUSES)), chances, atol=0.005
    )
    assert set(given.sample(2000, 0)["status"]) == set(STATUSES[:2]) and chances.min() > 0
    assert (
        30
        < given.marginal("age").quantile("age", 0.05)
        < model.quantile("age", 0.95, {"hours": 35})
        < 52
    )
    gappy = pd.DataFrame({"status": None, "hours": [35, np.nan] * 50, "age": np.nan})
    assert model.impute(gappy)["status"][:2].tolist() == ["employed", "retired"]
    assert set(model.impute(gappy, True, 0)["status"][::2]) == set(STATUSES[:2])


def test_a_value_that_does_not_apply_is_odd(model, people):
    retired = people[people["status"] == "retired"][:5].assign(hours=36.0)
    assert (model.outliers(retired)["column"] == "hours").all()
    assert "'hours' is recorded only where 'status' is 'employed', 'freelance'" in model.summary()


def test_what_does_not_apply_stays_empty_in_every_answer(model, people):
    drawn = model.sample(20_000, 0)
    for rows in (drawn, model.impute(people), model.impute(people, True, 0)):
        assert rows["hours"].isna().equals(rows["status"].isin(STATUSES[2:]))
    event = {"hours": (30, None)}
    assert model.probability(event) == pytest.approx((drawn["hours"] >= 30).mean(), abs=0.015)
    assert model.quantile("hours", 0.5) == pytest.approx(drawn["hours"].median(), abs=0.5)
    retired = {"status": "retired"}
    assert model.probability(event, retired) == 0 and np.isnan(
        model.quantile("hours", 0.5, retired)
    )
    assert model.conditional(retired).sample(50, 0)["hours"].isna().all()
    with pytest.raises(ValueError, match=r"contradicts .* 'hours', 'status'"):
        model.conditional(retired | {"hours": 35})


def test_the_commands_leave_it_empty_too(svskde, rng):
    is_woman = np.arange(200) % 2 == 0
    table = pd.DataFrame({"sex": np.where(is_woman, "f", "m"), "births": rng.poisson(2, 200)})
    table["pill"] = rng.choice(["yes", "no"], 200)
    table.loc[~is_woman, ["births", "pill"]] = np.nan
    table.loc[0, "births"] = np.nan
    table.to_csv("t.csv", index=False)
    svskde("fit t.csv -o m --categories")
    for command in ("sample m -n 200 --seed 0", "impute m t.csv"):
        rows = pd.read_csv(io.StringIO((printed := svskde(command)).out))
        assert ((rows["sex"] == "m") == rows[["births", "pill"]].isna().T).all(axis=None)
    assert "Filled 1 cells" in printed.err


@pytest.mark.parametrize("count", [30, 300, 3000])
def test_gaps_at_random_are_not_taken_for_it(rng, count):
    for _ in range(50):
        rows = np.column_stack([rng.zipf(2, count).clip(max=30), rng.integers(0, 3, (count, 4))])
        variables = [sketch(own, Declaration("category")) for own in rows.T.astype(float)]
        gappy = np.where(rng.random(rows.shape) < [0, 0.1, 0.4, 0.7, 0.9], np.nan, rows)
        assert not find_presences(gappy, variables)
