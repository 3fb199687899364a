"""Other Bayesian optimizers behind ask() and tell(), at their own defaults unless a class says otherwise."""

import logging
import math
from typing import Any

import numpy as np
from task import BoxPlayer, Player, Point, Task, UnsupportedError, Values


class Random:
    def __init__(self, task: Task) -> None:
        self.task, self.rows, self.rng = task, iter(task.rows), np.random.default_rng(task.seed)

    def draw(self, p: dict[str, Any]) -> Any:
        if "values" in p:
            return p["values"][self.rng.integers(len(p["values"]))]
        if p["type"] == "int":
            return int(self.rng.integers(p["min"], p["max"] + 1))
        if p.get("log"):
            return math.exp(self.rng.uniform(math.log(p["min"]), math.log(p["max"])))
        return self.rng.uniform(p["min"], p["max"])

    def ask(self) -> Point:
        return next(self.rows) if self.task.rows else {p["name"]: self.draw(p) for p in self.task.parameters}

    def tell(self, point: Point, values: Values) -> None:
        """Results change nothing."""


class OptunaGP:
    """A discrete parameter is an index into its values. Outcome constraints are upper limits."""

    sampler = "GPSampler"

    def __init__(self, task: Task) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self.optuna = optuna
        self.running: list[Any] = []
        self.ordered = {p["name"]: p["values"] for p in task.parameters if p["type"] == "discrete"}
        self.space = {p["name"]: self.distribution(p) for p in task.parameters}
        self.objectives = task.definition["objectives"]
        self.limits = task.definition.get("outcome_constraints", [])
        options = {"constraints_func": lambda trial: trial.user_attrs["excess"]} if self.limits else {}
        sampler = getattr(optuna.samplers, self.sampler)(seed=task.seed, **options)
        self.study = optuna.create_study(directions=[o["goal"] for o in self.objectives], sampler=sampler)

    def distribution(self, p: dict[str, Any]) -> Any:
        kinds = self.optuna.distributions
        if p["type"] == "categorical":
            return kinds.CategoricalDistribution(p["values"])
        if p["type"] == "discrete":
            return kinds.IntDistribution(0, len(p["values"]) - 1)
        kind = kinds.IntDistribution if p["type"] == "int" else kinds.FloatDistribution
        return kind(p["min"], p["max"], log=p.get("log", False))

    def ask(self) -> Point:
        self.running.append(self.study.ask(self.space))
        return {n: self.ordered[n][v] if n in self.ordered else v for n, v in self.running[-1].params.items()}

    def params(self, point: Point) -> Point:
        return {n: self.ordered[n].index(v) if n in self.ordered else v for n, v in point.items()}

    def tell(self, point: Point, values: Values) -> None:
        """Answer the oldest running trial."""
        trial = self.running.pop(0)
        if values and trial.params == self.params(point):
            trial.set_user_attr("excess", [values[c["name"]] - c["max"] for c in self.limits])
            self.study.tell(trial, [values[o["name"]] for o in self.objectives])
            return
        self.study.tell(trial, state=self.optuna.trial.TrialState.FAIL)
        self.add(point, values)

    def add(self, point: Point, values: Values) -> None:
        """Take a result that it did not ask for."""
        if values:
            results = [values[o["name"]] for o in self.objectives]
            self.study.add_trial(
                self.optuna.trial.create_trial(params=self.params(point), distributions=self.space, values=results)
            )


class OptunaTPE(OptunaGP):
    sampler = "TPESampler"


class Ax:
    """ax.api.Client, on functions only: a table takes it minutes a run."""

    def __init__(self, task: Task) -> None:
        from ax.api.client import Client
        from ax.api.configs import ChoiceParameterConfig, RangeParameterConfig

        name, minimize = task.only_objective()
        if task.rows:
            raise UnsupportedError
        logging.disable(logging.WARNING)
        self.client, self.index = Client(random_seed=task.seed), 0
        self.client.configure_experiment(
            [
                ChoiceParameterConfig(p["name"], p["values"], "str", is_ordered=False)
                if p["type"] == "categorical"
                else RangeParameterConfig(
                    p["name"], (p["min"], p["max"]), p["type"], scaling="log" if p.get("log") else "linear"
                )
                for p in task.parameters
            ]
        )
        self.client.configure_optimization(f"-{name}" if minimize else name)
        self.client.configure_generation_strategy(initialization_random_seed=task.seed)

    def ask(self) -> Point:
        ((self.index, point),) = self.client.get_next_trials(1).items()
        return dict(point)

    def tell(self, point: Point, values: Values) -> None:
        if values:
            self.client.complete_trial(self.index, {name: float(v) for name, v in values.items()})
        else:
            self.client.mark_trial_failed(self.index)


class BayBE:
    """A Campaign after 5 random points. A table is its discrete search space."""

    def __init__(self, task: Task) -> None:
        import pandas as pd
        from baybe import Campaign, Settings
        from baybe.recommenders import TwoPhaseMetaRecommender
        from baybe.targets import NumericalTarget

        name, minimize = task.only_objective()
        Settings(random_seed=task.seed).activate()
        self.frame = pd.DataFrame
        options = {"allow_recommending_already_measured": False} if task.rows else {}
        target, recommender = NumericalTarget(name, minimize=minimize), TwoPhaseMetaRecommender(switch_after=5)
        self.campaign = Campaign(self.search_space(task), target, recommender, **options)

    def search_space(self, task: Task) -> Any:
        from baybe import parameters as kinds
        from baybe.searchspace import SearchSpace

        if task.plain_box:
            box = [kinds.NumericalContinuousParameter(p["name"], (p["min"], p["max"])) for p in task.parameters]
            return SearchSpace.from_product(box)
        if not task.rows or any(p.get("log") for p in task.parameters):
            raise UnsupportedError
        rows = self.frame(task.rows)
        columns = [
            kinds.CategoricalParameter(p["name"], p["values"])
            if p["type"] == "categorical"
            else kinds.NumericalDiscreteParameter(p["name"], rows[p["name"]].unique())
            for p in task.parameters
        ]
        return SearchSpace.from_dataframe(rows, columns)

    def ask(self) -> Point:
        return dict(self.campaign.recommend(1).iloc[0].to_dict())

    def tell(self, point: Point, values: Values) -> None:
        if values:
            self.campaign.add_measurements(self.frame([point | values]))


class EGObox(BoxPlayer):
    """Egor.suggest after a Latin hypercube of its default size."""

    def __init__(self, task: Task) -> None:
        import egobox

        super().__init__(task)
        box = [[0.0, 1.0]] * len(self.parameters)
        self.egor = egobox.Egor(box, seed=task.seed)
        self.design = egobox.lhs(box, max(len(box) + 1, 5), seed=task.seed)

    def propose(self) -> Any:
        if len(self.y) < len(self.design):
            return self.design[len(self.y)]
        return self.egor.suggest(np.array(self.x), np.array(self.y)[:, None])[0]


class BoTorch(BoxPlayer):
    """SingleTaskGP and log EI after 5 random points."""

    def __init__(self, task: Task) -> None:
        import torch

        super().__init__(task)
        torch.manual_seed(task.seed)

    def propose(self) -> Any:
        import torch
        from botorch.acquisition.analytic import LogExpectedImprovement
        from botorch.fit import fit_gpytorch_mll
        from botorch.models import SingleTaskGP
        from botorch.optim.optimize import optimize_acqf
        from gpytorch.mlls import ExactMarginalLogLikelihood

        d = len(self.parameters)
        if len(self.y) < 5:
            return torch.rand(d)
        x = torch.tensor(self.x, dtype=torch.double)
        model = SingleTaskGP(x, -torch.tensor(self.y, dtype=torch.double)[:, None])
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        with torch.no_grad():
            score = LogExpectedImprovement(model, best_f=model.posterior(x).mean.max())
        box = torch.tensor([[0.0] * d, [1.0] * d], dtype=torch.double)
        return optimize_acqf(score, box, q=1, num_restarts=10, raw_samples=512)[0][0]


PLAYERS: dict[str, type[Player]] = {
    "ax": Ax,
    "baybe": BayBE,
    "botorch": BoTorch,
    "egobox": EGObox,
    "optuna-gp": OptunaGP,
    "optuna-tpe": OptunaTPE,
    "random": Random,
}
