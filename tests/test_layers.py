"""Imports point one way: down the layers, and never round a cycle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
LAYERS = ["__main__", "cli", "formats", "plot", "compat", "models", "flow"]  # then all the rest


def module_name(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in SOURCE.rglob("*.py")}


def imported_by(module):
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found.update(name if name in MODULES else node.module for name in names)
    return found & MODULES.keys()


def depth(module):
    layer = [*module.split("."), ""][1]
    return LAYERS.index(layer) if layer in LAYERS else len(LAYERS)


def test_no_import_points_up():
    pairs = [(module, target) for module in MODULES for target in imported_by(module)]
    assert len(pairs) > 100
    assert [(module, target) for module, target in pairs if depth(target) < depth(module)] == []


def test_no_import_closes_a_cycle():
    order = graphlib.TopologicalSorter({module: imported_by(module) for module in MODULES})
    assert len(list(order.static_order())) == len(MODULES)


def test_solving_loads_nothing_heavy_but_numpy():
    script = "import sys, spanflow; spanflow.min_cost_flow(0, 1, 1); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    heavy = {"numpy", "click", "rich", "matplotlib", "networkx", "scipy", "pandas", "polars"}
    assert heavy.intersection(loaded.split()) == {"numpy"}
