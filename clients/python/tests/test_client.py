import math
import pickle
import threading
import time

import httpx
import numpy as np
import pytest

import asktell
from asktell import Categorical, Client, Discrete, Float, Int, explore, maximize, minimize


def states(study):
    return [trial.state for trial in study.trials()]


def test_optimize_finds_the_optimum_and_shows_progress(study, capsys):
    best = study.optimize(lambda trial: (lambda x: (x - 0.3) ** 2)(**trial), trials=15)
    assert best["x"] == pytest.approx(0.3, abs=0.01)
    assert study.trials()[-1].data["source"] == "model"
    assert "####] 15/15" in capsys.readouterr().err


def test_optimize_ends_with_the_study(study, capsys):
    study.update(stop={"max_trials": 3})
    study.optimize(lambda trial: 1, progress=False)
    assert states(study) == ["completed"] * 3
    assert capsys.readouterr().err == ""


def test_numpy_and_nan(client):
    parameters = [
        Int("n", np.int64(1), np.int32(9)),
        Discrete("d", np.array([0.5, 2])),
        Categorical("c", np.array(["a"])),
    ]
    study = client.create_study("s", parameters, [maximize("y"), minimize("z")])
    a, b = study.suggest(np.int8(2))
    a.observe(
        {"y": np.float32(0.5), "z": np.array([2])}, std={"y": np.float16(1)}, metadata={"raw": np.array([1, np.nan])}
    )
    b.observe({"y": np.nan, "z": 3}, std={"y": 1, "z": 1})
    assert (a.values, a.data["metadata"], type(a["n"])) == ({"y": 0.5, "z": 2}, {"raw": [1, "nan"]}, int)
    assert (b.state, b.values, b.data["std"]) == ("infeasible", {"z": 3}, {"z": 1})
    assert [trial.id for trial in study.pareto()] == [1]


def test_what_a_function_can_come_to(study):
    endings = iter([lambda: 1, lambda: math.nan, lambda: 1 / 0, lambda: -math.inf, lambda: {"Y": 7}])
    with pytest.raises(asktell.Invalid, match='did you mean "y"'):
        study.optimize(lambda trial: next(endings)())
    assert states(study) == ["completed", "infeasible", "failed", "infeasible", "failed"]
    assert "ZeroDivisionError" in study.trial(3).data["metadata"]["error"]
    assert study.trial(5).data["metadata"]["result"] == "{'Y': 7}"


def test_a_broken_function_and_an_interruption_are_raised(study):
    def interrupted(trial):
        raise KeyboardInterrupt

    with pytest.raises(ZeroDivisionError):
        study.optimize(lambda trial: 1 / 0, max_failures=2)
    with pytest.raises(TypeError, match="returned None"):
        study.optimize(lambda trial: None)
    with pytest.raises(KeyboardInterrupt):
        study.optimize(interrupted)
    with pytest.raises(OSError, match="jammed"), study.suggest()[0]:
        raise OSError("jammed")
    assert states(study) == ["failed"] * 3 + ["cancelled", "failed"]


def test_early_stopping(study):
    study.update(early_stopping={"rule": "median", "min_trials": 1, "min_step": 1})
    runs = iter([(1, True), (5, True), (5, False), (math.nan, True)])

    def train(trial):
        loss, obeys = next(runs)
        for epoch in np.arange(1, 4):
            if trial.report(epoch, loss) and obeys:
                break
        return loss

    study.optimize(train, trials=3)
    trial = study.suggest()[0]
    train(trial)
    trial.finish()
    assert states(study) == ["completed", "stopped", "completed", "infeasible"]
    assert len(study.trial(2).data["reports"]) == 1


def test_leases_are_renewed_until_released(study):
    kept, dropped = study.suggest(2, lease_seconds=2)
    dropped.release()
    time.sleep(3)
    assert states(study) == ["pending", "expired"]
    kept.observe(1)
    with pytest.warns(asktell.AsktellWarning, match="expired"):
        dropped.observe(2)
    time.sleep(0.1)
    assert "asktell leases" not in [thread.name for thread in threading.enumerate()]


class LosesEveryOtherResponse(httpx.HTTPTransport):
    calls = 0

    def handle_request(self, request):
        response = super().handle_request(request)
        self.calls += 1
        if self.calls % 2:
            response.close()
            raise httpx.ReadError("lost")
        return response


def test_lost_responses_double_nothing(server, study, tmp_path):
    (tmp_path / "old.csv").write_text("x,y\n0.9,4\n")
    with Client(server.url, transport=LosesEveryOtherResponse()) as client:
        flaky = client.study(study.name)
        flaky.suggest(2)[0].observe(1)
        flaky.observe({"x": 0.1}, 2)
        with pytest.warns(asktell.AsktellWarning, match="not as results of pending ones"):
            assert flaky.import_file(tmp_path / "old.csv")["imported"] == 1
    assert states(study) == ["completed", "pending", "completed", "completed"]


def test_a_result_outlasts_a_restart(server, study):
    trial = study.suggest()[0]
    server.kill()
    restart = threading.Timer(0.5, server.start)
    restart.start()
    trial.observe(1)
    restart.join()
    assert states(study) == ["completed"]


def test_giving_up_keeps_the_result_in_the_error(server, study):
    with Client(server.url, retry_seconds=0.2) as client:
        trial = client.study(study.id).suggest()[0]
        server.kill()
        with pytest.raises(asktell.Unavailable, match=r"71\.25"):
            trial.observe(71.25)
    server.start()


def test_errors_carry_the_message(client, study):
    with pytest.raises(asktell.Invalid, match="swap them") as refused:
        client.create_study("t", [Float("x", 1, 0)], [minimize("y")])
    assert (refused.value.status, pickle.loads(pickle.dumps(refused.value)).pointer) == (422, "/parameters/0/min")
    with pytest.raises(asktell.NotFound, match="no study"):
        client.study("a/b")
    trial = study.observe({"x": 0.5}, 1)
    with pytest.raises(asktell.Conflict, match="already has"):
        trial.observe(2)
    trial.correct("typo", values={"y": 2})
    assert study.best().values == {"y": 2}


@pytest.mark.parametrize("server", [("--admin-key", "hush")], indirect=True)
def test_keys(server, client, monkeypatch):
    with pytest.raises(asktell.Unauthorized, match="needs a key"):
        client.studies()
    monkeypatch.setenv("ASKTELL_URL", server.url.removeprefix("http://"))
    monkeypatch.setenv("ASKTELL_KEY", "hush")
    with Client() as keyed:
        assert keyed.studies() == []


def test_files_tables_and_the_model(client, study, tmp_path):
    assert list(study.to_dataframe().columns[:3]) == ["x", "y", "state"]
    (tmp_path / "old.csv").write_text("Share;y\n0,1;1\n0,5;5\n0,9;9\n")
    assert study.import_file(tmp_path / "old.csv", {"Share": "x"}, dry_run=True)["imported"] == 3
    study.import_file(tmp_path / "old.csv", {"Share": "x"})
    study.queue({"x": 0.25})
    frame = study.to_dataframe()
    assert (frame.loc[2, "y"], frame.loc[4, "state"], frame["observed_at"].dt.year.count()) == (5, "queued", 3)
    assert study.predict({"x": 0.5})[0]["y"]["mean"] == pytest.approx(5, abs=1)
    assert study.diagnostics()["y"]["trials"] == 3

    study.export(tmp_path / "table.csv")
    study.export(tmp_path / "whole.json")
    study.delete()
    assert (tmp_path / "table.csv").read_text("utf-8-sig").startswith("trial,x,y,state")
    assert client.restore(tmp_path / "whole.json", name="copy").to_dataframe().equals(frame)
    assert [found.name for found in client.studies()] == ["copy"]


def test_a_masked_value_is_no_result(study):
    for masked in (np.ma.masked, np.ma.array([5.0], mask=[True]), {"y": np.ma.masked}):
        assert study.observe({"x": 0.5}, masked).state == "infeasible"
    assert study.observe({"x": 0.5}, np.ma.array([5.0], mask=[False])).values == {"y": 5}


def test_a_refused_result_is_kept_in_the_failed_trial_and_the_log(study, caplog):
    with pytest.raises(asktell.Invalid), study.suggest()[0] as trial:
        trial.observe({"y": 5.5, "room": 21})
    assert "5.5" in study.trial(1).data["metadata"]["result"]
    assert "5.5" in caplog.text


def test_replicates_bounds_and_exploring(client):
    study = client.create_study("s", [Float("x", 0, 1)], [explore("y", range=(0, None))])
    a, b, c = study.suggest(replicates=3)
    assert a.parameters == b.parameters == c.parameters
    a.observe(5, censored={"y": "below"})
    b.observe(7)
    c.observe({"y": math.nan}, censored={"y": "below"})
    assert (a.censored, b.censored, c.state) == ({"y": "below"}, {}, "infeasible")
    assert study.to_dataframe()["y censored"].dropna().to_dict() == {1: "below"}
    with pytest.warns(asktell.AsktellWarning, match="explore"):
        assert study.best() is None
    with pytest.warns(asktell.AsktellWarning, match="range"):
        a.correct("measured again", values={"y": -1}, censored={"y": None})
    assert a.censored == {}
    assert "warnings" not in a.data
