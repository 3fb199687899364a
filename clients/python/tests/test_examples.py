import os
import re
import subprocess
import sys

import pytest
from conftest import ROOT


def run(server, *command):
    environment = os.environ | {"ASKTELL_URL": server.url, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_curl(server, client):
    assert '"observed"' in run(server, "sh", ROOT / "examples/campaign.sh")
    assert client.study("reaction").best().values["yield"] > 89


def test_robot(server, client):
    assert "best ink" in run(server, sys.executable, ROOT / "examples/robot.py")
    study = client.study("ink")
    trials = study.trials()
    assert all(trial["silver"] + trial["binder"] + trial["solvent"] == 100 for trial in trials)
    assert len({trial["oven"] for trial in trials[36:48]}) == 1
    assert study.best().values["conductivity"] > 85


def test_tuning(server, client):
    assert "best network" in run(server, sys.executable, ROOT / "examples/tuning.py")
    study = client.study("digits")
    assert study.best().values["error"] < 0.06
    assert study.status()["counts"]["stopped"] > 0


@pytest.mark.parametrize("page", ["clients/python/README.md", "README.md", "docs/guide.md"])
def test_the_docs_work_as_printed(server, page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert "{" in run(server, sys.executable, "-c", "\n".join(blocks))
