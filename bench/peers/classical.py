"""Reference implementations of the classical methods. Those that call the objective themselves run as coroutines."""

from collections.abc import Callable
from typing import Any

import numpy as np
from greenlet import greenlet
from numpy.typing import NDArray
from scipy import optimize
from task import BoxPlayer, Task

Vector = NDArray[np.float64]
UNLIMITED = 10**9


class Caller(BoxPlayer):
    """Starts at the centre, and again at a random point whenever the method ends."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.rng = np.random.default_rng(task.seed)
        self.bounds = [(0.0, 1.0)] * len(self.parameters)
        self.caller, self.method = greenlet.getcurrent(), greenlet(self.repeat)

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        raise NotImplementedError

    def repeat(self) -> None:
        start = np.full(len(self.parameters), 0.5)
        while True:
            self.minimize(self.evaluate, start)
            start = self.rng.random(len(start))

    def evaluate(self, x: Vector) -> float:
        self.caller.switch(x)
        return self.y[-1]

    def propose(self) -> Any:
        return self.method.switch()


class LBFGS(Caller):
    """SciPy's L-BFGS-B, which takes the gradients that it is told for exact."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        options = {"ftol": 0, "gtol": 1e-10}
        optimize.minimize(lambda x: (f(x), self.gradient), start, jac=True, bounds=self.bounds, options=options)


class NelderMead(Caller):
    """SciPy's, with its adaptive coefficients and a first simplex of a tenth of the box."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        simplex = np.vstack([start, start + 0.1 * np.eye(len(start))])
        options = {"adaptive": True, "initial_simplex": simplex, "xatol": 1e-12, "fatol": 0, "maxfev": UNLIMITED}
        optimize.minimize(f, start, method="Nelder-Mead", bounds=self.bounds, options=options)


class COBYLA(Caller):
    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        options = {"rhobeg": 0.1, "tol": 1e-12, "maxiter": 10**6}
        optimize.minimize(f, start, method="COBYLA", bounds=self.bounds, options=options)


class BFGS(Caller):
    """SciPy's, on forward differences. It takes no bounds."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        optimize.minimize(f, start, method="BFGS", options={"gtol": 1e-9})


class BOBYQA(Caller):
    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        import pybobyqa

        low, high = np.transpose(self.bounds)
        pybobyqa.solve(f, start, bounds=(low, high), rhobeg=0.1, rhoend=1e-11, maxfun=10**6, do_logging=False)


class DifferentialEvolution(Caller):
    """SciPy's, without the local search at its end."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        optimize.differential_evolution(f, self.bounds, rng=self.rng, polish=False)


class DualAnnealing(Caller):
    """SciPy's, without its local search, on a box as wide as Rastrigin's: its steps do not scale with the box."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        box = [(0, 10)] * len(start)
        optimize.dual_annealing(lambda x: f(x / 10), box, rng=self.rng, no_local_search=True)


class CMA(Caller):
    """pycma, with a first step of a fifth of the box, and a population that doubles at each restart."""

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        import cma

        options = {"bounds": [0, 1], "seed": int(self.rng.integers(1, 2**31)), "verbose": -9}
        cma.fmin2(f, start, 0.2, options, restarts=9)


class Pymoo(Caller):
    def algorithm(self) -> Any:
        raise NotImplementedError

    def minimize(self, f: Callable[[Vector], float], start: Vector) -> None:
        from pymoo.optimize import minimize
        from pymoo.problems.functional import FunctionalProblem

        problem = FunctionalProblem(len(start), f, xl=0.0, xu=1.0)
        minimize(problem, self.algorithm(), ("n_eval", UNLIMITED), seed=int(self.rng.integers(2**31)))


class Genetic(Pymoo):
    def algorithm(self) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA()


class ParticleSwarm(Pymoo):
    def algorithm(self) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        return PSO()


CLASSICAL: dict[str, type[Caller]] = {
    "l-bfgs": LBFGS,
    "nelder-mead": NelderMead,
    "cobyla": COBYLA,
    "bfgs": BFGS,
    "bobyqa": BOBYQA,
    "differential-evolution": DifferentialEvolution,
    "dual-annealing": DualAnnealing,
    "cma": CMA,
    "pymoo-ga": Genetic,
    "pymoo-pso": ParticleSwarm,
}
