"""Write reference.json: scikit-learn's posterior at fixed hyperparameters.

Run in this folder, with scikit-learn installed: python reference.py
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, DotProduct, ExpSineSquared, Matern, RationalQuadratic

SCALES = [0.3, 0.8, 1.7]
MEAN = 0.25


def case(name: str, hyperparameters: list[float], kernel: Any, dimensions: int = 3, ard: bool = True) -> dict[str, Any]:
    """hyperparameters are in the order of the Go kernel's Hyperparameters."""
    rng = np.random.default_rng(0)
    x, at = rng.random((15, dimensions)), rng.random((6, dimensions))
    y, noise = np.sin(5 * x).sum(1), rng.uniform(0.001, 0.05, len(x))
    # Go's linear kernel is centred on the unit cube; the others ignore a shift.
    model = GaussianProcessRegressor(kernel, alpha=noise, optimizer=None).fit(x - 0.5, y - MEAN)
    mean, sd = model.predict(at - 0.5, return_std=True)
    return {
        "kernel": name,
        "ard": ard,
        "hyperparameters": hyperparameters,
        "prior_mean": MEAN,
        "x": x.tolist(),
        "y": y.tolist(),
        "noise": noise.tolist(),
        "at": at.tolist(),
        "mean": (mean + MEAN).tolist(),
        "variance": (sd**2).tolist(),
        "log_likelihood": model.log_marginal_likelihood_value_,
    }


def main() -> None:
    rbf, linear = 1.5 * RBF(SCALES), 0.7 * DotProduct(sigma_0=0.4**0.5)
    cases = [
        case("rbf", [1.5, *SCALES], rbf),
        case("rbf", [1.5, 0.6], 1.5 * RBF(0.6), ard=False),
        case("matern12", [1.5, *SCALES], 1.5 * Matern(SCALES, nu=0.5)),
        case("matern32", [1.5, *SCALES], 1.5 * Matern(SCALES, nu=1.5)),
        case("matern52", [1.5, *SCALES], 1.5 * Matern(SCALES, nu=2.5)),
        case("rq", [1.5, 0.6, 0.9], 1.5 * RationalQuadratic(0.6, 0.9), ard=False),
        # scikit-learn's periodic kernel is on the distance, which is the same only in one dimension.
        case("periodic", [1.5, 0.8, 0.35], 1.5 * ExpSineSquared(0.8, 0.35), dimensions=1),
        case("linear", [0.7, 0.4], linear),
        case("rbf + linear", [1.5, *SCALES, 0.7, 0.4], rbf + linear),
        case("(rbf + linear) * matern32", [1.5, *SCALES, 0.7, 0.4, 2, *SCALES], (rbf + linear) * (2 * Matern(SCALES))),
    ]
    lines = ",\n".join(json.dumps(c) for c in cases)
    Path("reference.json").write_text(f'{{"scikit-learn": "{sklearn.__version__}", "cases": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    main()
