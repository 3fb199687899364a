import numpy as np

from asktell import Categorical, Client, Discrete, Float, Int, maximize

PARAMETERS = [
    Float("share", 0, 1, step=1),
    Int("depth", 1.0, 2.0),
    Discrete("rate", np.array([1.0, 10.0])),
    Discrete("mixed", [0.5, 2]),
    Discrete("batch", [16, 32]),
    Categorical("features", [1.0]),
    Categorical("count", [1, True, 0.5]),
]
POINT = {"share": 1, "depth": 2.0, "rate": 10, "mixed": 2, "batch": 16.0, "features": 1, "count": 1.0}
TYPES = {"share": float, "depth": int, "rate": float, "mixed": float, "batch": int, "features": float, "count": int}


def types(point):
    return {name: type(value) for name, value in point.items()}


def test_values_have_their_parameters_types_everywhere(server, client, tmp_path):
    created = client.create_study("s", PARAMETERS, [maximize("y")])
    (queued,) = created.queue(POINT)
    with Client(server.url) as worker:
        study = worker.study("s")
        (trial,) = study.suggest()
        suggested = trial.parameters
        trial.observe(3, parameters={"share": 0})
        trial.correct("typo", parameters={"depth": 1})
        study.export(tmp_path / "s.json")
        others = [queued, trial, study.best(), *study.pareto(), *worker.restore(tmp_path / "s.json", "copy").trials()]
        for point in (suggested, trial.data["suggested"], trial.data["history"][0]["parameters"], *map(dict, others)):
            assert types(point) == TYPES
        assert types(trial.values) == {"y": float}
        assert set(types(study.predict(POINT)[0]["y"]).values()) == {float}
        assert [dtype.kind for dtype in study.to_dataframe().dtypes[["share", "depth", "y"]]] == ["f", "i", "f"]
    assert created.observe(POINT | {"count": True}, 1)["count"] is True


def test_types_follow_a_change_by_another_client(server, client):
    study = client.create_study("s", [Int("x", 0, 1)], [maximize("y")])
    with Client(server.url) as other:
        other.study("s").update(parameters=[Float("x", 0, 1, step=1)])
    assert type(study.suggest()[0]["x"]) is float


def test_the_programs_own_spelling_counts_where_the_study_has_another(client):
    client.create_study("s", [Categorical("features", [1])], [maximize("y")])
    study = client.create_study("s", [Categorical("features", [1.0])], [maximize("y")])
    study.status()
    assert type(study.suggest()[0]["features"]) is float
