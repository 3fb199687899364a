import math
import subprocess
import sys

import pytest

from asktell import maximize
from asktell.chemistry import substance

ALCOHOLS = {"methanol": "CO", "ethanol": "CCO", "nonanol": "C" * 9 + "O", "decanol": "C" * 10 + "O"}


def test_a_result_informs_similar_substances(client):
    parameter = substance("solvent", ALCOHOLS | {"propanol": "CCCO", "octanol": "C" * 8 + "O"}, unit="neat")
    assert (parameter["type"], parameter["unit"], parameter["values"][0]) == ("categorical", "neat", "methanol")
    study = client.create_study("s", [parameter], [maximize("y")])
    for level, result in zip(ALCOHOLS, [1, 2, 9, 10], strict=True):
        study.observe({"solvent": level}, result)
    short, long = study.predict({"solvent": "propanol"}, {"solvent": "octanol"})
    assert long["y"]["mean"] > short["y"]["mean"] + 0.5  # without descriptors they are equal


def test_awkward_substances_give_descriptors_that_the_server_takes(client, capfd):
    # Charges of a metal are NaN, and Ipc of the wax is beyond 1e30.
    smiles = {"acetate": "CC(=O)O[Pd]OC(C)=O", "hydride": "[Na+].[H-]", "wax": "C" * 160, "water": " O\n"}
    parameter = substance("additive", smiles)
    columns = list(zip(*parameter["descriptors"].values(), strict=True))
    assert len(columns) > 50
    assert all(len(set(column)) > 1 for column in columns)
    assert all(math.isfinite(value) and abs(value) <= 1e6 for column in columns for value in column)
    assert capfd.readouterr().err == ""
    study = client.create_study("s", [parameter], [maximize("y")])
    assert client.create_study("s", [substance("additive", smiles)], [maximize("y")]).id == study.id


@pytest.mark.parametrize("smiles", [{"ethanol": "CCO"}, {"ethanol": "CCO", "the same": "OCC"}])
def test_substances_that_nothing_tells_apart_are_a_plain_category(smiles):
    assert substance("solvent", smiles) == {"name": "solvent", "type": "categorical", "values": list(smiles)}


@pytest.mark.parametrize("smiles", ["C1CC", "C(C)(C)(C)(C)C", "", "CC O", None, math.nan])
def test_a_bad_smiles_is_named(smiles):
    with pytest.raises(ValueError, match="the SMILES of 'odd' cannot be read"):
        substance("solvent", {"water": "O", "odd": smiles})


@pytest.mark.parametrize(("smiles", "error"), [(["O", "CO"], TypeError), ({1: "O"}, TypeError), ({}, ValueError)])
def test_substances_need_names(smiles, error):
    with pytest.raises(error, match="'solvent'"):
        substance("solvent", smiles)


def test_only_the_call_needs_rdkit():
    without = "import sys; sys.modules['rdkit'] = None; import asktell; print('imported')"
    program = without + "; asktell.chemistry.substance('solvent', {'water': 'O'})"
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.stdout == "imported\n"
    assert "ImportError: substance needs RDKit, as in the extra asktell[chemistry]" in ended.stderr
