import numpy as np
import pytest

import asktell
from asktell import Categorical, Float, minimize


@pytest.fixture
def source(study):
    for x in np.linspace(0, 1, 9):
        study.observe({"x": x}, (x - 0.8) ** 2)
    return study


def test_a_source_is_a_name_or_a_study_alone_or_among_several(client, source):
    forms = [source, source.name, {"study": source}, [source], (source.name,), iter([source]), np.array([source.name])]
    for form in forms:  # each is the same definition, or there would be a conflict
        learner = client.create_study("s", [Float("x", 0, 1)], [minimize("y")], learn_from=form)
    assert learner.status()["learn_from"] == [source.name]
    assert learner.suggest()[0]["x"] == pytest.approx(0.8, abs=0.1)
    with pytest.raises(asktell.Invalid) as refusal:
        learner.update(learn_from=7)
    assert refusal.value.pointer == "/learn_from/0"


def test_a_link_is_added_and_removed(client, source):
    learner = client.create_study("s", [Float("t", 0, 1), Float("heat", 20, 80)], [minimize("loss")])
    link = {"study": source, "names": {"x": "t", "y": "loss"}, "fixed": {"heat": np.int64(30)}}
    learner.update(learn_from=[link])
    assert link["study"] is source
    assert learner.status()["learn_from"] == [link | {"study": source.name}]
    assert learner.diagnostics()["loss"]["sources"][0]["study"] == source.name
    with pytest.raises(asktell.Conflict, match='"s"'):
        source.delete()
    learner.update(learn_from=None)
    source.delete()


def test_a_guess_and_an_estimate_lead_the_first_point(client):
    parameters = [Float("x", 0, 1), Categorical("base", "abcd", guess=np.array(["c"]))]
    study = client.create_study("s", parameters, [minimize("y", estimate="(x - 0.2)^2")])
    assert study.suggest()[0].parameters == {"x": pytest.approx(0.2, abs=0.1), "base": "c"}


def test_related(client, source):
    learner = client.create_study("s", [Float("x", 0, 1)], [minimize("y")])
    assert learner.related() == [{"study": source.name, "shared_parameters": ["x"], "results": 9, "agreement": None}]
    for x in np.linspace(0, 0.7, 8):
        learner.observe({"x": x}, -x)
    (relative,) = learner.related()
    assert type(relative["agreement"]) is float
    assert relative["agreement"] > 0.9
