"""Parameters whose values are substances. Calling these needs RDKit, which the extra asktell[chemistry] installs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from asktell._definition import Categorical

__all__ = ["substance"]

# Beyond this a descriptor grows exponentially with the molecule, as Ipc does, and would only single out the largest.
_HUGE = 1e6
# Differences below this are rounding, which the server's scaling would blow up to a full descriptor.
_ROUNDING = 1e-9


def substance(name: str, smiles: Mapping[str, str], **fields: Any) -> dict[str, Any]:
    """One of some substances, given as {value: SMILES}: a Categorical with RDKit's descriptors."""
    if not isinstance(smiles, Mapping) or not all(isinstance(level, str) for level in smiles):
        raise TypeError(f'{name!r} takes a SMILES for the name of each substance, as in {{"methanol": "CO"}}')
    if not smiles:
        raise ValueError(f"{name!r} has no substances")
    rows = [_describe(level, text) for level, text in smiles.items()]
    columns = [_tame(column) for column in zip(*rows, strict=True) if _informative(column)]
    if not columns:  # as with one substance, or two mirror images
        return Categorical(name, smiles, **fields)
    descriptors = {level: [column[i] for column in columns] for i, level in enumerate(smiles)}
    return Categorical(name, smiles, descriptors=descriptors, **fields)


def _describe(level: str, smiles: str) -> list[float]:
    try:
        from rdkit import Chem, rdBase
        from rdkit.Chem import Descriptors
    except ImportError as error:
        raise ImportError("substance needs RDKit, as in the extra asktell[chemistry]: pip install rdkit") from error
    with rdBase.BlockLogs():
        # RDKit would take whatever follows a space for the molecule's title, and nothing at all for a molecule.
        one_word = isinstance(smiles, str) and len(smiles.split()) == 1
        molecule = Chem.MolFromSmiles(smiles.strip()) if one_word else None
        if molecule is None:
            raise ValueError(f"the SMILES of {level!r} cannot be read: {smiles!r}. Check its rings and valences")
        described = Descriptors.CalcMolDescriptors(molecule, missingVal=math.nan)  # type: ignore[no-untyped-call]
    return [float(value) for value in described.values()]


def _informative(column: Sequence[float]) -> bool:
    if not all(map(math.isfinite, column)):
        return False
    return not math.isclose(min(column), max(column), rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def _tame(column: Sequence[float]) -> list[float]:
    """It also drops the last digits, so that another machine is likely to send the same definition."""
    if max(map(abs, column)) > _HUGE:
        column = [math.copysign(math.log1p(abs(value)), value) for value in column]
    return [float(f"{value:.10g}") for value in column]
