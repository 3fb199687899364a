"""A simulated robot mixes conductive inks, twelve to a plate, and cures each plate in one oven."""

import math
import random

from asktell import Client, Float, Int, maximize

chance = random.Random(1)


def measure(silver: float, binder: float, solvent: float, oven: float) -> float:
    """Stand in for the lab. An ink with too little solvent cannot be printed."""
    if chance.random() < 0.03:
        raise OSError("the pipette is blocked")
    if solvent < 10:
        return math.nan
    distance = ((silver - 55) / 30) ** 2 + ((binder - 15) / 20) ** 2 + ((oven - 150) / 70) ** 2
    return 95 * math.exp(-distance) + chance.gauss(0, 1)


def main() -> None:
    study = Client().create_study(
        "ink",
        [
            Float("silver", 10, 80, step=1, unit="%"),
            Float("binder", 0, 50, step=1, unit="%"),
            Float("solvent", 0, 80, step=1, unit="%"),
            Int("oven", 60, 220, step=5, unit="°C"),
        ],
        [maximize("conductivity", unit="kS/cm")],
        constraints=["silver + binder + solvent == 100"],
        stop={"max_trials": 72},
        seed=1,
    )
    # With its name, the robot gets an unfinished plate back after a restart.
    while plate := study.suggest(12, shared=["oven"], worker="robot-1", lease_seconds=600):
        print(f"curing {len(plate)} inks at {plate[0]['oven']} degrees")
        for trial in plate:
            try:
                trial.observe(measure(**trial))
            except OSError as error:
                trial.fail(error)
    print("best ink:", study.best())


if __name__ == "__main__":
    main()
