"""Fails if files of the package import each other, also under TYPE_CHECKING or inside a function.

import-linter's own contract compares siblings, so it misses a cycle through a package's `__init__.py`.
"""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp

graph = grimp.build_graph("nightwatt", cache_dir=None)
importers = {module: graph.find_modules_that_directly_import(module) for module in graph.modules}
try:
    TopologicalSorter(importers).prepare()
except CycleError as error:
    sys.exit(f"These files import each other: {' -> '.join(error.args[1])}")
