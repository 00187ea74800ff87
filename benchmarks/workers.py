"""What `simulate` adds to the engine's time, what a second core saves, and how long a whole process takes.

python -m benchmarks.workers [POPULATION]
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel

REPEATS = 5
WORKLOADS = {"contained": (np.array([0.25, 1, 0.45, 0, 0]), 4000), "unvaccinated": (None, 40)}


def seconds(work: Callable[[], object]) -> float:
    """The median of several runs, after one that fills the caches."""
    times = []
    for _ in range(REPEATS + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def main(population: str = "city") -> None:
    scenario = vt.Scenario(population=population)
    agents = AgentModel(scenario)
    print("| Replicates | Engine, ms each | simulate, one core | Two cores | Ratio |\n|---|---|---|---|---|")
    for name, (plan, count) in WORKLOADS.items():
        simulate = partial(vt.simulate, scenario, plan=plan, replicates=count)
        engine = seconds(partial(agents.run, vt.Job(plan, 0, range(count))))
        one, two = (seconds(partial(simulate, workers=workers)) for workers in (1, 2))
        each = " | ".join(f"{1000 * total / count:.3g}" for total in (engine, one, two))
        print(f"| {count:,} {name} | {each} | {two / one:.2f} |")
    print()
    for arguments in (["--help"], ["simulate", "--population", population, "--replicates", "1", "--json"]):
        command = [sys.executable, "-m", "vaxtwin", *arguments]
        print(f"{arguments[0]}: {seconds(partial(subprocess.check_output, command)):.2f} s, whole process")


if __name__ == "__main__":
    main(*sys.argv[1:])
