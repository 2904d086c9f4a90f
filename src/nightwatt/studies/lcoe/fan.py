"""An lcoe case on samples that are given: a fan of equally likely nodes."""

from collections.abc import Callable

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.studies.lcoe import rule
from nightwatt.studies.lcoe.appraisal import Appraisal
from nightwatt.studies.lcoe.case import LcoeCase
from nightwatt.studies.lcoe.totals import variants

# Below this, NumPy is done before numba is loaded.
_LEAST_COMPILED_ROWS = 1_000_000
# NumPy's arrays take about 1 kB for each row.
_BLOCK_ROWS = 100_000
# A file may round probabilities to six decimals, some up and some down.
_ROUNDING = 1.5e-6


def solve(case: LcoeCase, tree: Tree) -> Appraisal:
    _require_equally_likely_samples(tree)
    count, every = len(tree.names), variants(case)
    samples = {name: tree[name].reshape(count, -1) for name in case.columns()}
    hours = tree.hours[: tree.rows // count]
    require_load(samples["power_load"] @ hours, lambda sample: f"node '{tree.names[sample]}'")
    if case.solver.method == "fast" and tree.rows >= _LEAST_COMPILED_ROWS:
        from nightwatt.studies.lcoe import compiled

        sums = compiled.dispatch(case.site, every, samples, hours)
    else:
        blocks = np.array_split(np.arange(count), min(1 + tree.rows // _BLOCK_ROWS, count))
        parts = ({name: own[block] for name, own in samples.items()} for block in blocks)
        sums = np.concatenate([rule.dispatch(case.site, every, part, hours) for part in parts], axis=2)
    return Appraisal(case, float(hours.sum()), every, sums)


def require_load(load_mwh: Floats, name_of: Callable[[int], str]) -> None:
    for sample in np.flatnonzero(load_mwh < 1e-9)[:1]:
        raise InputError(
            f"{name_of(int(sample))}: its power_load adds up to {load_mwh[sample]:.3g} MWh; "
            "a cost per MWh needs a load above zero"
        )


def _require_equally_likely_samples(tree: Tree) -> None:
    for node in np.flatnonzero(tree.parent != ROOT)[:1]:
        raise InputError(
            f"node '{tree.names[node]}': it has the parent '{tree.names[tree.parent[node]]}'; "
            "lcoe takes a fan, so make each sample one node with an empty parent"
        )
    rarest, likeliest = tree.probability.argmin(), tree.probability.argmax()
    low, high = tree.probability[[rarest, likeliest]]
    if high - low > min(_ROUNDING, high / 2):
        raise InputError(
            f"node '{tree.names[rarest]}': its probability is {low:.6g}, and that of "
            f"'{tree.names[likeliest]}' {high:.6g}; lcoe takes equally likely samples, "
            f"so give each {1 / len(tree.names):.6g}"
        )
