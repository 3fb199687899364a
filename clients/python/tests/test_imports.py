import ast
import graphlib
from importlib.util import resolve_name
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "src" / "asktell"
MODULES = {f"asktell.{path.stem}".removesuffix(".__init__"): path for path in PACKAGE.glob("*.py")}


def imports(path):
    """Yield the modules that a file imports anywhere: in a function and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), "asktell")
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in MODULES else source


def test_imports_run_one_way():
    graph = {name: set(imports(path)) for name, path in MODULES.items()}
    assert "asktell._client" in graph["asktell"]  # or the search has found nothing to check
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the cycle
