"""Times the default method against the extensive form, and prints the table of docs/speed.md.

    python -m benchmarks.speed [ROW ...] [--peer PYTHON] [--cpu]

Each figure is of a whole process, and they run one after another. The exit status is 1 if a target is missed,
or if two runs of one case contradict each other.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path

ROOT = Path(__file__).parents[1]
REFERENCE = Path(os.environ.get("NIGHTWATT_SHARED", ROOT.parent / "shared")) / "reference"
HEDGE = REFERENCE / "hedge-full"
FRONTIER = (0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 2, 3, 5, 10)
FLEET_SECONDS, PEER_SECONDS = 90, 60


@dataclass(frozen=True)
class Run:
    seconds: float
    solving_seconds: float | None
    gb: float
    objective: float
    gap: float

    def allows(self, objective: float) -> bool:
        """Whether a plan with this objective is possible, given this run's bound."""
        return self.gap == inf or objective >= self.objective - (self.gap + 1e-7) * abs(self.objective)

    def agrees_with(self, other: "Run") -> bool:
        return self.allows(other.objective) and other.allows(self.objective)


@dataclass(frozen=True)
class Line:
    case: str
    own: Run
    against: str
    other: Run
    ratio: str
    target: str
    is_met: bool

    HEAD = (
        "| case | against | seconds | its seconds | ratio | target | GB | its GB "
        "| objective | its objective | gap | its gap |\n|---|---|--:|--:|--:|---|" + "--:|" * 6
    )

    def __str__(self) -> str:
        def both(figure: str, style: str) -> list[str]:
            return [format(getattr(run, figure), style) for run in (self.own, self.other)]

        cells = [self.case, self.against, *both("seconds", ".1f"), self.ratio]
        cells += [self.target + ("" if self.is_met else " **missed**"), *both("gb", ".2f")]
        return f"| {' | '.join([*cells, *both('objective', ',.2f'), *both('gap', '.4%')])} |"


def faster(case: str, own: Run, against: str, other: Run, target: float | None) -> Line:
    ratio = other.seconds / own.seconds
    is_met = ratio >= (target or 0) and own.agrees_with(other)
    return Line(case, own, against, other, f"{ratio:.1f} times faster", f"{target or 'none'}", is_met)


def longer(case: str, own: Run, against: str, other: Run, target: float | None) -> Line:
    ratio = own.seconds / other.seconds
    words = f"at most {target}" if target else "none"
    return Line(case, own, against, other, f"{ratio:.1f} times as long", words, ratio <= (target or inf))


@dataclass(frozen=True)
class Bench:
    folder: Path  # for synthetic cases
    peer: str | None
    in_cpu_seconds: bool

    def run(self, *arguments: object, python: str = sys.executable) -> Run:
        """A module whose output ends with a JSON object."""
        command, began = [python, "-m", *map(str, arguments)], time.perf_counter()
        own_source = os.environ | {"PYTHONPATH": str(ROOT / "src")} if python != sys.executable else None
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=own_source
        ) as process:
            output = "\n" + process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 3):  # 3 is a time limit without a plan
            sys.exit(f"{' '.join(command)} failed")
        result = json.loads(output[output.rindex("\n{") :])
        return Run(
            seconds=usage.ru_utime + usage.ru_stime if self.in_cpu_seconds else time.perf_counter() - began,
            solving_seconds=result.get("cpu_seconds" if self.in_cpu_seconds else "seconds"),
            gb=usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9,
            objective=inf if result["objective"] is None else result["objective"],
            gap=inf if result["gap"] is None else result["gap"],
        )

    def solve(self, case: Path, *options: object) -> Run:
        return self.run("nightwatt", "solve", case, "--json", *options)

    def synthetic(self, name: str) -> Path:
        """Made by another process, since a child's peak memory counts its parent's."""
        command = [sys.executable, "-m", "benchmarks.speed_cases", name, self.folder / name, HEDGE]
        subprocess.run(command, check=True, cwd=ROOT)
        return self.folder / name


def both_methods(name: str, target: float, bench: Bench) -> Iterator[Line]:
    case = REFERENCE / name
    own, plain = bench.solve(case), bench.solve(case, "--method", "extensive", "--time-limit", 3600)
    line = faster(name, own, "extensive", plain, target)
    expected = json.loads((case / "expected.json").read_text())["objective"]
    is_right = abs(own.objective / expected - 1) <= (2e-4 if name.startswith("bid") else 1e-5)
    yield replace(line, is_met=line.is_met and is_right)


def on_a_plant(name: str, target: float, most_gb: float, bench: Bench) -> Iterator[Line]:
    bench.solve(REFERENCE / name)  # the first run of an installation compiles
    for line in both_methods(name, target, bench):
        yield replace(
            line, target=f"{target}, in {most_gb} GB", is_met=line.is_met and line.own.gb <= most_gb
        )


def fleet(bench: Bench) -> Iterator[Line]:
    """To the extensive form's gap at its time limit, here or in the reference, whichever is less."""
    case = REFERENCE / "bid-fleet-hard"
    plain = bench.solve(case, "--method", "extensive", "--time-limit", FLEET_SECONDS)
    known = json.loads((case / "bounds.json").read_text())
    gap = min(plain.gap, 1 - known["lower_bound"] / known["best_objective"])
    own = bench.solve(case, "--gap", gap, "--time-limit", FLEET_SECONDS)
    line = faster(case.name, own, f"extensive, for {FLEET_SECONDS} s", plain, 3)
    yield replace(line, is_met=line.is_met and own.gap <= gap and own.allows(known["best_objective"]))


def large_tree(bench: Bench) -> Iterator[Line]:
    large, small = (bench.solve(bench.synthetic(name)) for name in ("hedge-large", "hedge-small"))
    line = longer("hedge, 24,336 scenarios", large, "2,401 scenarios", small, 20)
    yield replace(line, target=f"{line.target}, in 4 GB", is_met=line.is_met and large.gb < 4)


def frontier(bench: Bench) -> Iterator[Line]:
    whole, one = (bench.run("benchmarks.speed_frontier", HEDGE, *weights) for weights in (FRONTIER, [1]))
    line = longer(f"hedge-full, {len(FRONTIER)} risk weights", whole, "one weight", one, 4)
    yield replace(line, is_met=line.is_met and whole.agrees_with(one))
    whole, one = (replace(run, seconds=run.solving_seconds) for run in (whole, one))
    yield longer("the same, without imports and reading", whole, "one weight", one, None)


def peer(bench: Bench) -> Iterator[Line]:
    if bench.peer is None:
        print("mpi-sppy was not run; give --peer", file=sys.stderr)
        return
    other = bench.run("benchmarks.speed_peer", HEDGE, PEER_SECONDS, python=bench.peer)
    yield faster("hedge-full", bench.solve(HEDGE), f"mpi-sppy, for {PEER_SECONDS} s", other, None)


def quarter_hours(day: str, bench: Bench) -> Iterator[Line]:
    case, options = bench.synthetic(f"bid-{day}"), ("--gap", 0.005, "--time-limit", 120)
    own, plain = bench.solve(case, *options), bench.solve(case, *options, "--method", "extensive")
    line = faster(f"bid, 50 x 96, {day}", own, "extensive", plain, None)
    is_met = line.is_met and own.gap <= 0.005 and own.seconds <= 120 and own.gb <= 2
    yield replace(line, target="0.5% in 120 s and 2 GB", is_met=is_met)


Rows = dict[str, Callable[[Bench], Iterator[Line]]]
TARGETS = {"hedge-full": 10, "invest-full": 10, "portfolio-full": 5, "bid-full": 3}
USUAL: Rows = {name: partial(both_methods, name, target) for name, target in TARGETS.items()} | {
    "bid-fleet-hard": fleet,
    "hedge-large": large_tree,
    "frontier": frontier,
    "mpi-sppy": peer,
}
ONLY_BY_NAME: Rows = {f"bid-{day}": partial(quarter_hours, day) for day in ("winter", "mild", "summer")} | {
    "plant-hedge-full": partial(on_a_plant, "plant-hedge-full", 50, 1),
    "plant-invest-full": partial(on_a_plant, "plant-invest-full", 30, 2),
}


def main() -> int:
    rows = USUAL | ONLY_BY_NAME
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    names = f"{', '.join(USUAL)} (the default); or {', '.join(ONLY_BY_NAME)}"
    parser.add_argument("rows", nargs="*", metavar="ROW", help=names)
    parser.add_argument("--peer", metavar="PYTHON", help="of an environment with mpi-sppy")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, and not the clock's")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(rows):
        parser.error(f"there is no row '{min(unknown)}'; there are {names}")
    if not REFERENCE.is_dir():
        parser.error(f"the reference cases are not in {REFERENCE}; set NIGHTWATT_SHARED")

    clock = "CPU time" if options.cpu else "wall time"
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}, {clock}\n\n{Line.HEAD}"
    )
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.peer, options.cpu)
        for name in options.rows or USUAL:
            for line in rows[name](bench):
                print(line, flush=True)
                missed |= not line.is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
