"""Compare one file of campaigns with others: the experiments that each needs, and convergence plots."""

import argparse
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

REGRET_FLOOR = 1e-6
RATIO_CAP = 4

Curves = NDArray[np.float64]  # regret, by seed and experiment
Lines = dict[str, list[dict[str, Any]]]  # by problem


def read(path: Path) -> Lines:
    lines = defaultdict(list)
    for text in path.read_text().splitlines():
        line = json.loads(text)
        lines[line["problem"]].append(line)
    return dict(lines)


def averaged_plainly(lines: list[dict[str, Any]]) -> bool:
    """Regret is averaged as it is on a table or a lab-like problem, and as its logarithm on a function."""
    return bool(lines[0]["table"] or lines[0]["suite"] == "lab-like")


def curves(lines: list[dict[str, Any]], *, plain: bool) -> Curves:
    regret = np.array([line["regret"] for line in lines], dtype=float)
    return regret if plain else np.log(np.maximum(regret, REGRET_FLOOR))


def geometric_mean(values: Any) -> float:
    return float(np.exp(np.mean(np.log(values))))


def experiments_ratio(ours: Curves, theirs: Curves) -> float:
    """Experiments that we need over those that they need, to reach the same mean regret.

    At a half, three quarters and all of the budget: how soon had the one ahead reached where the other is now?
    The one behind is charged the whole checkpoint, so that getting stuck early earns nothing.
    """

    def needed(curve: Curves, other: Curves, n: int) -> int:
        return n if curve[n - 1] > other[n - 1] else int(np.argmax(curve <= other[n - 1])) + 1

    a, b = ours.mean(0), theirs.mean(0)
    checkpoints = [round(share * len(a)) for share in (0.5, 0.75, 1)]
    return geometric_mean(np.clip([needed(a, b, n) / needed(b, a, n) for n in checkpoints], 1 / RATIO_CAP, RATIO_CAP))


def interval(pairs: list[tuple[Curves, Curves]]) -> str:
    """A 90% interval for the geometric mean, by resampling the seeds."""
    rng = np.random.default_rng(0)

    def resampled(runs: Curves) -> Curves:
        return runs[rng.integers(len(runs), size=len(runs))]

    draws = [geometric_mean([experiments_ratio(resampled(a), resampled(b)) for a, b in pairs]) for _ in range(200)]
    return "{:.2f}-{:.2f}".format(*np.percentile(draws, [5, 95]))


def row(label: str, cells: list[str]) -> None:
    print(f"| {label:20} |" + "".join(f" {cell:>11} |" for cell in cells))


def print_ratios(ours: Lines, others: dict[str, Lines]) -> None:
    is_table = {problem: lines[0]["table"] for problem, lines in ours.items()}
    is_plain = {problem: averaged_plainly(lines) for problem, lines in ours.items()}
    columns = [
        {p: (curves(ours[p], plain=t), curves(theirs[p], plain=t)) for p, t in is_plain.items() if p in theirs}
        for theirs in others.values()
    ]

    def mean_row(label: str, problems: list[str]) -> None:
        ratios = [[experiments_ratio(*column[p]) for p in problems if p in column] for column in columns]
        row(label, [f"{geometric_mean(r):.2f}" if r else "-" for r in ratios])

    row("ours / theirs", list(others))
    row("---", ["---:"] * len(others))
    for problem in ours:
        mean_row(problem, [problem])
    mean_row("tables alone", [p for p in ours if is_table[p]])
    mean_row("geometric mean", list(ours))
    row("90% interval", [interval(list(column.values())) if column else "-" for column in columns])
    row("their seeds", [str(min((len(theirs) for _, theirs in column.values()), default=0)) for column in columns])


def print_regrets(players: dict[str, Lines], after: int) -> None:
    def cell(lines: list[dict[str, Any]]) -> str:
        regret = np.mean([line["regret"][:after][-1] for line in lines])
        failures = np.mean([line.get("failures", 0) for line in lines])
        return f"{regret:.3g}" + (f" ({failures:.1f} failed)" if failures else "")

    row(f"regret after {after}", list(players))
    row("---", ["---:"] * len(players))
    for problem in next(iter(players.values())):
        row(problem, [cell(lines[problem]) if problem in lines else "-" for lines in players.values()])


def print_ends(players: dict[str, Lines]) -> None:
    """The regret at the end of the budget: its mean, and its mean over the worst tenth of the campaigns."""

    def cell(lines: list[dict[str, Any]]) -> str:
        ends = np.sort([line["regret"][-1] for line in lines])
        return f"{ends.mean():.1f}, {ends[-math.ceil(len(ends) / 10) :].mean():.1f}"

    row("mean, worst tenth", list(players))
    row("---", ["---:"] * len(players))
    problems = list(next(iter(players.values())))
    for problem in problems:
        row(problem, [cell(lines[problem]) if problem in lines else "-" for lines in players.values()])
    row("all", [cell([line for p in problems for line in lines.get(p, [])]) for lines in players.values()])


def print_coverage(ours: Lines) -> None:
    """The share of the 95% intervals that held a new measurement."""

    def cell(lines: list[dict[str, Any]], where: str) -> str:
        counts = [line[where] for line in lines if where in line]
        return f"{sum(c['held'] for c in counts) / sum(c['intervals'] for c in counts):.1%}" if counts else "-"

    row("intervals held", ["suggested", "best"])
    row("---", ["---:"] * 2)
    everything = [line for lines in ours.values() for line in lines]
    for problem, lines in {**ours, "all": everything}.items():
        row(problem, [cell(lines, "at_suggested"), cell(lines, "at_best")])


def print_arrivals(players: dict[str, Lines], level: float | None) -> None:
    """Experiments until the mean curve is as low as the first player's ends, or each campaign is down to a level."""

    def arrival(curve: Curves, target: float) -> float:
        return float(np.argmax(curve <= target) + 1) if curve.min() <= target else math.inf

    def cell(lines: list[dict[str, Any]], first: list[dict[str, Any]]) -> str:
        if level is None:
            mean = curves(lines, plain=False).mean(0)
            n = arrival(mean, curves(first, plain=False).mean(0)[-1])
            return (f"{n:.0f}" if n < math.inf else f">{len(mean)}") + f" ({math.exp(mean[-1]):.3g})"
        ns = [arrival(np.array(line["regret"]), level) for line in lines]
        last = np.median([line["regret"][-1] for line in lines])
        return f"{np.median(ns):.0f}" if np.median(ns) < math.inf else f"never ({last:.2g})"

    row("experiments", list(players))
    row("---", ["---:"] * len(players))
    for problem, first in next(iter(players.values())).items():
        row(problem, [cell(lines[problem], first) if problem in lines else "-" for lines in players.values()])


def plot(players: dict[str, Lines], path: Path) -> None:
    from matplotlib.figure import Figure

    ours = next(iter(players.values()))
    columns = min(4, len(ours))
    rows = math.ceil(len(ours) / columns)
    figure = Figure(figsize=(3.2 * columns, 2.4 * rows + 0.5), layout="constrained")
    handles = {}
    for position, problem in enumerate(ours, 1):
        axes = figure.add_subplot(rows, columns, position, title=problem)
        plain = averaged_plainly(ours[problem])
        for k, (name, lines) in enumerate(players.items()):
            if problem in lines:
                mean = curves(lines[problem], plain=plain).mean(0)
                style: dict[str, Any] = {"color": f"C{k}", "linewidth": 1} if k else {"color": "black", "linewidth": 2}
                (handles[name],) = axes.plot(np.arange(1, len(mean) + 1), mean if plain else np.exp(mean), **style)
        axes.set_yscale("linear" if plain else "log")
    figure.supxlabel("experiments")
    figure.supylabel("regret of the best point so far")
    figure.legend(list(handles.values()), list(handles), loc="outside upper center", ncols=len(handles), frameon=False)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="the first is compared with the rest")
    parser.add_argument("--after", type=int, help="print the mean regret after so many experiments, not the ratios")
    parser.add_argument("--ends", action="store_true", help="print the final regret's mean, and its worst tenth")
    parser.add_argument("--coverage", action="store_true", help="print how often the first's intervals held")
    parser.add_argument("--match", action="store_true", help="print how soon each reaches the first's final regret")
    parser.add_argument("--reach", type=float, help="print the median of the experiments that this regret takes")
    parser.add_argument("--plot", type=Path, help="draw convergence plots to this PNG or SVG file")
    args = parser.parse_args()
    players = {path.stem: read(path) for path in args.files}
    if args.after:
        print_regrets(players, args.after)
    elif args.ends:
        print_ends(players)
    elif args.coverage:
        print_coverage(next(iter(players.values())))
    elif args.match or args.reach:
        print_arrivals(players, args.reach)
    else:
        ours, *others = players
        print_ratios(players[ours], {name: players[name] for name in others})
    if args.plot:
        plot(players, args.plot)


if __name__ == "__main__":
    main()
