"""Tune scikit-learn models through a running server, with and without early stopping, and count the epochs."""

import argparse
import functools
import json
import urllib.request
import uuid
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes, load_digits
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.linear_model import SGDClassifier
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from tuning_tables import category, logarithmic

EPOCHS = 40
TRIALS = 30
RULES = [{"rule": "median"}, {"rule": "halving"}, {"rule": "median", "leeway": 0.33}]


def digit_errors(model: Any) -> list[float]:
    images, digits = load_digits(return_X_y=True)
    train_x, test_x, train_y, test_y = train_test_split(images / 16, digits, train_size=600, random_state=0)
    return [1 - model.partial_fit(train_x, train_y, classes=range(10)).score(test_x, test_y) for _ in range(EPOCHS)]


@functools.cache
def network(rate: float, penalty: float, units: float, activation: str) -> list[float]:
    return digit_errors(
        MLPClassifier([int(units)], activation, alpha=penalty, learning_rate_init=rate, batch_size=100, random_state=0)
    )


@functools.cache
def linear(rate: float, penalty: float, loss: str) -> list[float]:
    return digit_errors(SGDClassifier(loss, alpha=penalty, learning_rate="constant", eta0=rate, random_state=0))


@functools.cache
def boosting(rate: float, depth: float, leaf: float, features: float) -> list[float]:
    """An epoch is three trees."""
    train_x, test_x, train_y, test_y = train_test_split(*load_diabetes(return_X_y=True), test_size=0.4, random_state=0)
    model = GradientBoostingRegressor(
        learning_rate=rate,
        n_estimators=3 * EPOCHS,
        max_depth=int(depth),
        min_samples_leaf=int(leaf),
        max_features=int(features),
        random_state=0,
    ).fit(train_x, train_y)
    return [float(np.mean((y - test_y) ** 2) / np.var(test_y)) for y in model.staged_predict(test_x)][2::3]


TASKS: dict[Callable[..., list[float]], list[dict[str, Any]]] = {
    network: [
        logarithmic("rate", np.logspace(-4, 0, 9)),
        logarithmic("penalty", np.logspace(-5, 1, 7)),
        logarithmic("units", [4, 8, 16, 32, 64]),
        category("activation", "relu", "tanh", "logistic"),
    ],
    linear: [
        logarithmic("rate", np.logspace(-5, 1, 13)),
        logarithmic("penalty", np.logspace(-7, -1, 10)),
        category("loss", "hinge", "log_loss", "modified_huber"),
    ],
    boosting: [
        logarithmic("rate", np.logspace(-3, 0, 10)),
        logarithmic("depth", [1, 2, 3, 5, 8]),
        logarithmic("leaf", [1, 3, 8, 20, 50]),
        logarithmic("features", [1, 2, 4, 10]),
    ],
}


def post(url: str, body: dict[str, Any]) -> Any:
    with urllib.request.urlopen(url, json.dumps(body).encode()) as response:
        return json.load(response)


def campaign(url: str, task: Callable[..., list[float]], fields: dict[str, Any], state: str) -> Any:
    """Return, after each trial, the epochs so far and the least error of a finished model.

    It runs TRIALS trials, and on until it has used half of their full epochs. One that is told to stop ends as state.
    """
    name = uuid.uuid4().hex
    objectives = [{"name": "error", "goal": "minimize"}]
    post(f"{url}/studies", {"name": name, "parameters": TASKS[task], "objectives": objectives, **fields})
    url, epochs, least, course = f"{url}/studies/{name}", 0, np.inf, list[tuple[int, float]]()
    while len(course) < TRIALS or epochs < TRIALS * EPOCHS / 2:
        trial = post(f"{url}/suggest", {})["trials"][0]
        for step, error in enumerate(task(**trial["parameters"]), 1):
            report = {"step": step, "value": error}
            if step == EPOCHS:
                least = min(least, error)
                post(f"{url}/observe", {"trial": trial["id"], "value": error})
            elif fields["early_stopping"] and post(f"{url}/trials/{trial['id']}/report", report)["should_stop"]:
                post(f"{url}/observe", {"trial": trial["id"], "state": state})
                break
        epochs += step
        course.append((epochs, least))
    return np.array(course)


def errors_after(runs: list[Any], epochs: int) -> Any:
    return np.array([run[run[:, 0] <= epochs][-1, 1] for run in runs])


def loss_at_half(runs: list[Any], unstopped: list[Any]) -> str:
    """Return how much worse half of the epochs end than all of them unstopped, with a standard error paired by seed."""
    full = errors_after(unstopped, TRIALS * EPOCHS)
    percent = 100 * (errors_after(runs, TRIALS * EPOCHS // 2) - full) / full.mean()
    return f"{percent.mean():+.2f} ± {percent.std(ddof=1) / np.sqrt(len(percent)):.2f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--url", default="http://127.0.0.1:8080")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rules", nargs="+", type=json.loads, default=RULES)
    parser.add_argument("--state", default="stopped", help="with cancelled, the model learns nothing from them")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    print(f"| task | rule | {TRIALS} trials: epochs | error | error after 150 epochs | 300 | 600 | loss at half |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for task in TASKS:
        for rule in [None, *args.rules]:
            runs = [campaign(args.url, task, {"seed": seed, "early_stopping": rule}, args.state) for seed in seeds]
            if rule is None:
                unstopped = runs
            epochs, error = np.mean([run[TRIALS - 1] for run in runs], axis=0)
            errors = " | ".join(f"{errors_after(runs, budget).mean():.4f}" for budget in (150, 300, 600))
            loss = loss_at_half(runs, unstopped)
            print(f"| {task.__name__} | {rule} | {epochs:.0f} | {error:.4f} | {errors} | {loss} |", flush=True)


if __name__ == "__main__":
    main()
