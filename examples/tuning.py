"""Tune a scikit-learn network on its digits, and stop the runs that fall behind."""

from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier

from asktell import Categorical, Client, Float, Int, Trial, minimize

EPOCHS = 20

images, digits = load_digits(return_X_y=True)
train_x, test_x, train_y, test_y = train_test_split(images / 16, digits, random_state=0)


def train(trial: Trial) -> float:
    model = MLPClassifier(
        [trial["units"]], trial["activation"], alpha=trial["penalty"], learning_rate_init=trial["rate"], random_state=0
    )
    for epoch in range(1, EPOCHS + 1):
        error = 1 - float(model.partial_fit(train_x, train_y, classes=range(10)).score(test_x, test_y))
        if epoch < EPOCHS and trial.report(epoch, error):
            break
    return error


def main() -> None:
    study = Client().create_study(
        "digits",
        [
            Float("rate", 1e-4, 1, log=True),
            Float("penalty", 1e-6, 1, log=True),
            Int("units", 8, 128, log=True),
            Categorical("activation", ["relu", "tanh"]),
        ],
        [minimize("error")],
        early_stopping={"rule": "halving"},
        seed=1,
    )
    print("best network:", study.optimize(train, trials=20))


if __name__ == "__main__":
    main()
