"""Train scikit-learn models over grids of settings, and save their errors as tables for the bench command."""

import argparse
import csv
import itertools
import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier


def logarithmic(name: str, values: Any) -> dict[str, Any]:
    return {"name": name, "type": "discrete", "log": True, "values": [float(f"{v:.3g}") for v in values]}


def category(name: str, *values: str) -> dict[str, Any]:
    return {"name": name, "type": "categorical", "values": values}


def tree(depth: float, leaf: float, features: float, criterion: str) -> Any:
    return DecisionTreeClassifier(
        max_depth=int(depth),
        min_samples_leaf=int(leaf),
        max_features=int(features),
        criterion=criterion,
        random_state=0,
    )


def network(rate: float, penalty: float, units: float, activation: str) -> Any:
    return MLPClassifier(
        [int(units)], activation, alpha=penalty, learning_rate_init=rate, batch_size=100, max_iter=15, random_state=0
    )


TASKS: dict[str, tuple[Callable[..., Any], list[dict[str, Any]]]] = {
    "svm_digits": (
        lambda **settings: SVC(coef0=1, max_iter=5000, **settings),
        [
            logarithmic("C", np.logspace(-3, 4, 15)),
            logarithmic("gamma", np.logspace(-5, 1.5, 14)),
            category("kernel", "rbf", "poly", "sigmoid"),
        ],
    ),
    "tree_digits": (
        tree,
        [
            logarithmic("depth", [1, 2, 3, 4, 6, 8, 12, 16]),
            logarithmic("leaf", [1, 2, 3, 5, 8, 13, 21, 34]),
            logarithmic("features", [1, 2, 4, 8, 16, 32, 64]),
            category("criterion", "gini", "entropy"),
        ],
    ),
    "network_digits": (
        network,
        [
            logarithmic("rate", np.logspace(-4, 0, 9)),
            logarithmic("penalty", np.logspace(-5, 1, 7)),
            logarithmic("units", [4, 8, 16, 32, 64]),
            category("activation", "relu", "tanh", "logistic"),
        ],
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    images, digits = load_digits(return_X_y=True)
    train_x, test_x, train_y, test_y = train_test_split(images / 16, digits, train_size=600, random_state=0)
    index = {}
    for name, (build, parameters) in TASKS.items():
        names = [p["name"] for p in parameters]
        with (folder / f"{name}.csv").open("w", newline="") as file:
            table = csv.writer(file)
            table.writerow([*names, "error"])
            for values in itertools.product(*(p["values"] for p in parameters)):
                model = build(**dict(zip(names, values, strict=True))).fit(train_x, train_y)
                table.writerow([*values, 1 - model.score(test_x, test_y)])
        index[name] = {"parameters": parameters, "objectives": [{"name": "error", "goal": "minimize"}]}
    (folder / "index.json").write_text(json.dumps(index))


if __name__ == "__main__":
    main()
