from itertools import pairwise

import numpy as np
import pytest

import asktell
from asktell import Categorical, Float, Int, minimize

RANDOM = {"name": "random"}


def test_a_cost_is_reported_corrected_and_removed(study):
    study.update(cost="2")
    (trial,) = study.suggest()
    assert (trial.cost, study.spent(), study.status()["pending_cost"]) == (None, 0, 2)
    trial.observe(1, cost=np.int64(30))
    assert (trial.cost, study.spent()) == (30, 30)
    assert type(trial.cost) is type(study.spent()) is float
    trial.correct("typo", cost=3)
    assert (trial.cost, trial.data["history"][0]["cost"]) == (3, 30)
    trial.correct("it was another's bill", cost=None)
    assert (trial.cost, study.spent()) == (None, 2)
    assert study.observe({"x": 0.5}, 1, cost=0).cost == 0
    assert study.observe({"x": 0.6}, float("nan"), cost=5).cost == 5


def test_optimize_ends_at_max_cost_with_the_costs_that_the_function_reports(client):
    study = client.create_study("s", [Float("x", 0, 1)], [minimize("y")], cost="1", stop={"max_cost": 10}, seed=1)
    study.optimize(lambda trial: trial.observe(trial["x"], cost=2.5), progress=False)
    assert [trial.cost for trial in study.trials()] == [2.5] * 4
    assert (study.suggest().reason, study.spent()) == ("max_cost", 10)


def test_batch_constraints_are_one_expression_or_several(client):
    study = client.create_study("s", [Float("mass", 0, 10), Int("zone", 1, 9)], [minimize("y")], algorithm=RANDOM)
    rules = ["sum(mass) <= 6", "distinct(zone) <= 2"]
    for form in (" && ".join(rules), rules, iter(rules), np.array(rules)):
        batch = study.suggest(8, batch_constraints=form)
        assert len(batch) == 8
        assert sum(trial["mass"] for trial in batch) <= 6 + 1e-9
        assert len({trial["zone"] for trial in batch}) <= 2
    with pytest.raises(asktell.Invalid) as refusal:
        study.suggest(2, batch_constraints="sum(mass) >= 21")
    assert refusal.value.pointer == "/batch_constraints/0"


def test_moves_and_slots(client):
    slots = [Int(name, 0, 50, max_move=np.int64(3)) for name in "ab"]
    study = client.create_study(
        "s", slots, [minimize("y")], interchangeable=[("a",), ("b",)], algorithm=RANDOM, allow_repeats=True
    )
    assert study.status()["interchangeable"] == [["a"], ["b"]]
    path = study.suggest(6)
    assert len(path) == 6
    assert max(abs(one[name] - other[name]) for one, other in pairwise(path) for name in "ab") <= 3


def test_only_the_fidelity_that_counts_is_best(client):
    parameters = [Float("x", 0, 1), Categorical("exact", [False, True], fidelity=True)]
    study = client.create_study("s", parameters, [minimize("y")], cost="1 + 9 * (exact == true)")
    study.observe({"x": 0.1, "exact": False}, 1)
    real = study.observe({"x": 0.1, "exact": True}, 5)
    assert (study.best().id, study.spent()) == (real.id, 11)


@pytest.mark.parametrize(("outcome", "column"), [("y", "cost"), ("cost", "asktell cost")])
def test_a_dataframe_has_the_costs_once_there_are_any(client, outcome, column):
    study = client.create_study("s", [Float("x", 0, 1)], [minimize(outcome)])
    study.observe({"x": 0.1}, 7)
    assert column not in study.to_dataframe()
    study.observe({"x": 0.2}, 8, cost=0)
    frame = study.to_dataframe()
    assert list(frame[outcome]) == [7, 8]
    np.testing.assert_array_equal(frame[column], [np.nan, 0])
