"""Report the experiments that bench/transfer needed with each kind of knowledge, over those of a cold start."""

import argparse
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from report import geometric_mean, row

COLD = "nothing"

Needed = NDArray[np.float64]  # experiments, or their cost in real ones, by seed
Campaigns = dict[str, dict[str, Needed]]  # by what was given, and by family


def read(path: Path) -> Campaigns:
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for text in path.read_text().splitlines():
        line = json.loads(text)
        found[line["given"]][line["table"]].append(line["needed"])
    return {given: {name: np.array(runs) for name, runs in families.items()} for given, families in found.items()}


def ratios(warm: dict[str, Needed], cold: dict[str, Needed]) -> dict[str, float]:
    return {name: float(runs.mean() / cold[name].mean()) for name, runs in warm.items()}


def interval(warm: dict[str, Needed], cold: dict[str, Needed]) -> str:
    """A 90% interval for the geometric mean, by resampling the seeds."""
    rng = np.random.default_rng(0)

    def resampled(families: dict[str, Needed]) -> dict[str, Needed]:
        return {name: rng.choice(runs, len(runs)) for name, runs in families.items()}

    draws = [geometric_mean(list(ratios(resampled(warm), resampled(cold)).values())) for _ in range(300)]
    return "{:.2f}-{:.2f}".format(*np.percentile(draws, [5, 95]))


def print_ratios(campaigns: Campaigns, held_out: list[str]) -> None:
    row("given", ["families", "ratio", "90% interval", "held out", "best", "worst"])
    row("---", ["---:"] * 6)
    for given, warm in campaigns.items():
        if given == COLD:
            continue
        each = ratios(warm, campaigns[COLD])
        held = [ratio for name, ratio in each.items() if name in held_out]
        extremes = [
            f"{each[name]:.2f} {name}" for name in (min(each, key=each.__getitem__), max(each, key=each.__getitem__))
        ]
        overall = [f"{geometric_mean(list(each.values())):.2f}", interval(warm, campaigns[COLD])]
        row(given, [str(len(each)), *overall, f"{geometric_mean(held):.2f}" if held else "-", *extremes])


def plot(campaigns: Campaigns, path: Path) -> None:
    """The share of campaigns that have succeeded, against experiments, for each family that has sources."""
    from matplotlib.figure import Figure

    campaigns = {given: runs for given, runs in campaigns.items() if not given.startswith("cheap")}
    families = sorted(name for name in campaigns[COLD] if all(name in runs for runs in campaigns.values()))
    budget = max(int(runs.max()) for runs in campaigns[COLD].values())
    experiments = np.arange(1, budget)  # a campaign that never succeeds is recorded at the budget
    columns = min(4, len(families))
    rows = len(families) // columns + 1
    figure = Figure(figsize=(3.2 * columns, 2.4 * rows + 0.5), layout="constrained")
    handles = {}
    for position, shown in enumerate([families, *([name] for name in families)], 1):
        axes = figure.add_subplot(rows, columns, position, title="all" if position == 1 else shown[0], ylim=(0, 1))
        for k, (given, runs) in enumerate(campaigns.items()):
            needed = np.concatenate([runs[name] for name in shown])
            share = (needed[:, None] <= experiments).mean(0)
            color, width = ("black", 2) if given == COLD else (f"C{k - 1}", 1)
            (handles[given],) = axes.plot(experiments, share, color=color, linewidth=width)
    figure.supxlabel("experiments")
    figure.supylabel("share of campaigns with a result among the best")
    figure.legend(list(handles.values()), list(handles), loc="outside upper center", ncols=len(handles), frameon=False)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the output of bench/transfer, with its cold starts")
    parser.add_argument("--held-out", default="", help="families to report apart, with commas")
    parser.add_argument("--plot", type=Path, help="draw how soon the campaigns succeed to this PNG or SVG file")
    args = parser.parse_args()
    campaigns = read(args.file)
    if COLD not in campaigns:
        parser.error(f"{args.file} has no cold starts to compare with: add {COLD} to --given")
    print_ratios(campaigns, args.held_out.split(","))
    if args.plot:
        plot(campaigns, args.plot)


if __name__ == "__main__":
    main()
