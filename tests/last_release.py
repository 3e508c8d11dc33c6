"""A program that makes only the calls that the last release's docs show.

Never edit it to make it pass, unless CHANGELOG.md has the step that users must take.
"""

import datetime
import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.model_selection import GridSearchCV

from svskde import SVSKDE, BlockKDE, Density, TiesWarning, load, plots


def svskde(line):
    command = [sys.executable, "-m", "svskde", *line.split()]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def table_from(line):
    return pd.read_csv(io.StringIO(svskde(line)))


# What both estimators share.
wine = load_wine(as_frame=True).data[["alcohol", "flavanoids", "color_intensity", "hue"]]
paper, block = SVSKDE(search="exhaustive").fit(wine), BlockKDE(random_state=0, n_jobs=1).fit(wine)
for model in paper, block:
    logs = model.score_samples(wine[wine.columns[::-1]].assign(other=1))
    assert logs.shape == (178,) and np.isclose(model.score(wine), logs.sum())
    assert sorted(sum(model.blocks_, ())) == [0, 1, 2, 3] and model.gain_ > 0
    assert isinstance(model.history_, pd.DataFrame) and "alcohol" in model.summary()
    drawn = model.sample(2000, random_state=0)
    assert list(drawn) == list(wine) and np.allclose(drawn.mean(), wine.mean(), rtol=0.1)
    given = model.conditional({"flavanoids": 3.0})
    assert isinstance(given, Density) and list(given.marginal("hue").sample(5)) == ["hue"]
    model.save("model")
    for copy in load("model"), pickle.loads(pickle.dumps(model)), clone(model).fit(wine):
        assert np.allclose(copy.score_samples(wine), logs)
    for plot in plots.plot_history, plots.plot_marginal, plots.plot_joint:
        assert plot(model).has_data()

assert plots.plot_tau(paper).has_data() and issubclass(TiesWarning, Warning)
assert paper.tau_.tolist() == [1, 1, 1, 1] and len(paper.ranking_) > 1
assert SVSKDE(tau=[1] * 4, bandwidth=0.5).fit(wine.to_numpy()).sample(3).shape == (3, 4)
genetic = SVSKDE(
    scaling="zca-cor", n_runs=2, crossover_rate=0.475, mutation="elite", random_state=0
)
assert genetic.fit(wine).tau_.sum() == 4
search = GridSearchCV(SVSKDE(tau=[1] * 4), {"bandwidth": [0.01, 0.5]}, cv=2).fit(wine)
assert search.best_params_ == {"bandwidth": 0.5}

wine.to_csv("wine.csv", index=False)
svskde("fit wine.csv -o m --method svs --columns alcohol,hue,flavanoids --exclude hue --seed 1")
facts = json.loads(svskde("show m --json"))
assert facts["estimator"] == "SVSKDE" and facts["columns"] == ["alcohol", "flavanoids"]
assert list(pd.read_csv(io.StringIO(svskde("score m wine.csv")))) == [*wine, "log_density"]

# Counts, labels and spikes.
rng = np.random.default_rng(0)
visits = rng.poisson(4, 400)
plan = np.where(visits + rng.normal(size=400) > 5, "plus", "basic")
spend = np.where(rng.random(400) < 0.2, 0, rng.gamma(visits + 1, 5)).round(2)
shop = pd.DataFrame({"visits": visits, "plan": plan, "spend": spend})
model = BlockKDE(kinds={"visits": "integer"}, bounds={"spend": (0, None)}, random_state=0)
model.fit(shop, groups=np.arange(400) // 2)
assert model.kinds_ == {"visits": "integer", "plan": "category", "spend": "continuous"}
assert model.sample(9, 0).dtypes.equals(shop.dtypes)
assert abs(model.probability({"spend": 0}) - np.mean(spend == 0)) < 0.03
assert np.isclose(model.probability({"plan": ["plus", "basic"]}), 1)
assert model.score_samples(shop[:1].assign(spend=-1.0))[0] == -np.inf
assert model.quantile("visits", 0.5) == 4
assert model.quantile("spend", [0.05, 0.95], given=shop[:3]).shape == (3, 2)
assert (
    model.impute(pd.DataFrame({"visits": [9], "plan": [None], "spend": [50.0]})).plan[0] == "plus"
)
odd = model.outliers(pd.concat([shop[:5], shop[:1].assign(spend=900.0)], ignore_index=True))
assert list(odd) == ["score", "p_value", "column"] and list(odd.index) == list(range(6))
assert odd.score.idxmax() == 5 and odd.column[5] == "spend"


# Dates, rules and gaps, in the library and in the command.
rng = np.random.default_rng(0)
z = 0.7 * (rng.normal(size=400) + rng.normal(size=(4, 400)))
sizes = pd.Categorical.from_codes(np.digitize(z[0], [-0.5, 0.5]), ["s", "m", "l"], ordered=True)
day = pd.Timestamp("2024-03-01") + pd.to_timedelta((20 + 6 * z[1]).round(), "D")
cost, fee = np.exp(3 + z[2] / 2).round(2), np.exp(z[3] / 2).round(2)
columns = {"size": sizes, "day": day, "cost": cost, "fee": fee, "total": cost + fee, "copy": cost}
orders = pd.DataFrame(columns).set_axis([f"r{k}" for k in range(400)])

model = BlockKDE(random_state=0).fit(orders, sample_weight=np.full(400, 2.0))
assert model.n_features_in_ == 6
assert list(model.feature_names_in_) == list(orders) and model.blocks_ == (tuple(range(6)),)
assert [model.kinds_[name] for name in ("size", "day", "cost")] == [
    "category",
    "date",
    "continuous",
]
drawn = model.sample(3000, random_state=0)
assert drawn.dtypes.equals(orders.dtypes) and list(drawn.index) == list(range(3000))
assert np.allclose(drawn.total, drawn.cost + drawn.fee) and drawn["copy"].equals(drawn.cost)

chance = model.probability({"size": ("s", "l")})
assert type(chance) is float and np.isclose(chance, 1)
assert abs(model.probability({"size": ["s", "l"]}) - np.mean(sizes != "m")) < 0.05
assert abs(model.probability({"day": (None, "2024-03-21")}) - np.mean(day <= "2024-03-21")) < 0.06
assert model.quantile("size", 0.5) == "m" and isinstance(model.quantile("day", 0.5), pd.Timestamp)
assert isinstance(model.quantile("cost", 0.5), float) and model.quantile(2, [0.1, 0.9]).shape == (
    2,
)
assert model.quantile("cost", 0.5, {"size": "l"}) > model.quantile("cost", 0.5, {"size": "s"})
assert model.quantile("cost", 0.5, given=orders[["size"]][:7]).shape == (7,)
given = model.conditional({"day": datetime.date(2024, 3, 30), "cost": 20.0})
assert list(given.sample(2)) == ["size", "fee", "total", "copy"]
assert np.isclose(given.quantile("copy", 0.5), 20)
given.marginal(["fee", "size"]).save("part")
assert list(load("part").sample(1)) == ["fee", "size"]

gappy = orders[:4].assign(total=np.nan, note="kept")
for filled in model.impute(gappy), model.impute(gappy, draw=True, random_state=1):
    assert filled.index.equals(gappy.index) and filled.dtypes.equals(gappy.dtypes)
    assert np.allclose(filled.total, orders.total[:4])
odd = model.outliers()
assert odd.index.equals(orders.index) and list(odd) == ["score", "p_value", "column"]
assert odd.p_value.between(0, 1).all() and set(odd.column) <= set(orders)
assert plots.plot_marginal(model, "cost").get_xlabel() == "cost"
assert plots.plot_joint(model, ["size", "fee"]).get_ylabel() == "fee"

counts = pl.DataFrame({"n": [None, *rng.poisson(5, 99).tolist()], "x": z[0, :100]})
filled = BlockKDE(random_state=0).fit(counts).impute(counts)
assert isinstance(filled, pl.DataFrame) and filled.schema == counts.schema and filled["n"][0] > 0
tally = pd.DataFrame({"a": list("xxyy"), "b": list("uvuv")})
counted = BlockKDE(random_state=0).fit(tally, sample_weight=[400, 50, 50, 500])
assert abs(counted.probability({"a": "x", "b": "v"}) - 0.05) < 0.01
paper = SVSKDE(bandwidth_grid="scott", jitter=True, random_state=0).fit(z.T)
assert paper.tau_.dtype.kind == "i" and paper.marginal_bandwidths_.shape == (4,)
assert np.isclose(paper.probability({0: (None, paper.quantile(0, 0.3))}), 0.3)

text = orders[["size", "cost"]].assign(day=day.strftime("%d/%m/%Y"), id=range(1, 401))
text.assign(cost=np.append(-999, cost[1:])).to_csv("t.csv", sep=";", decimal=",", index=False)
reading = "--missing -999 --date-order dmy --delimiter ; --decimal , --header-row 1 --rows 2:"
svskde(f"fit t.csv -o m --categories --kinds day=date --bounds cost=0: --report r.html {reading}")
facts = json.loads(svskde("show m --json"))
assert facts["columns"] == ["size", "cost", "day"] and facts["rows"] == 400
assert facts["estimator"] == "BlockKDE" and facts["blocks"] == [["size", "cost", "day"]]
assert facts["gain"] > 0 and "<html" in Path("r.html").read_text("utf-8")
svskde(f"score m t.csv -o scored.parquet {reading}")
scored = pd.read_parquet("scored.parquet")
assert list(scored) == [*text, "log_density"] and np.isfinite(scored.log_density).all()
filled = table_from(f"impute m t.csv --draw --seed 0 {reading}")
assert filled.cost[0] > 0 and filled.day.tolist() == text.day.tolist()
odd = table_from(f"outliers m t.csv -n 3 {reading}")
assert list(odd) == ["row", "score", "p_value", "column", *text] and len(odd) == 3
drawn = table_from("sample m -n 5 --given size=l --seed 0")
assert set(drawn["size"]) == {"l"} and drawn.day.str.fullmatch(r"2024-0\d-\d\d").all()

# The automatic budget and the diagnosis.
table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4)), columns=list("abcd"))
table["b"] = table.a**2 + table.b / 3
paper = SVSKDE(budget="auto", scaling="zca-cor", random_state=0).fit(table)
assert paper.blocks_ == ((0, 1), (2,), (3,)) and paper.tau_.dtype.kind == "i"
assert np.allclose(np.corrcoef(paper.whiten(table).T), np.eye(4), atol=1e-6)
found = paper.diagnose(random_state=0)
assert list(found.block) == ["a", "b"] and set(found.strongest) == {"a", "b"}
assert max(found.p_value, found.strongest_p_value) < 0.05 and found.stability > 0.8
assert found.variable_stability["a"] > 0.8 and isinstance(found.summary(), str)
assert {"log_density", "svs_lead", "se"} <= set(found.held_out) and len(found.held_out) == 4

model = BlockKDE(random_state=0).fit(table.assign(square=table.c**2))
chances = model.probability({"b": (1, None)}, given=pd.DataFrame({"a": [0.0, 1.8]}))
assert chances.shape == (2,) and chances[0] < 0.2 < 0.8 < chances[1]
assert type(model.probability({"b": (1, None)}, {"a": 0.0})) is float
drawn = model.sample(500, 0)
assert np.allclose(drawn.square, drawn.c**2)
assert plots.plot_marginal(model.conditional({"a": 1.0}), "b").has_data()

table.to_csv("t.csv", index=False)
svskde("fit t.csv -o m --method svs --budget auto")
assert json.loads(svskde("show m --json"))["blocks"][0] == ["a", "b"] and svskde(
    "diagnose m --seed 1"
)
