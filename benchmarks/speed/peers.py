"""Other simulators, on as many people and days as ours, with transmission set to give as many infections."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.speed.probe import Timing, peak, repeated, timed

DAYS = 365
FIRST_CASES = 10
TRIAL_PEOPLE = 20_000
TRIAL_STEPS = 8

Run = Callable[[], float]
"""Runs a model that is already built, and gives its infections."""


def covasim(people: int, transmission: float, seed: int) -> Run:
    """Households, schools, workplaces and a community layer; no waning, so nobody is infected twice."""
    os.environ["COVASIM_VERBOSE"] = "0"  # or it prints its licence into our table
    import covasim as cv

    sim = cv.Sim(
        pop_size=people,
        pop_type="hybrid",
        pop_infected=FIRST_CASES,
        n_days=DAYS,
        beta=transmission,
        use_waning=False,
        rand_seed=seed,
        verbose=0,
    )
    sim.initialize()

    def run() -> float:
        sim.run()
        return float(sim.results["cum_infections"][-1])

    return run


def epiworldpy(people: int, transmission: float, seed: int) -> Run:
    """SEIR with our mean durations, on a random graph with 20 ties a person (Covasim's random default)."""
    from epiworldpy.epimodels import ModelSEIR

    model = ModelSEIR("flu", FIRST_CASES / people, transmission, incubation_days=1.9, recovery_rate=1 / 4.1)
    model.verbose_off()
    model.seed(seed)
    model.agents_bernoulli(people, 20 / people, False)  # Its small worlds take quadratic time to build.

    def run() -> float:
        model.run(DAYS, seed)
        return float(people - model.get_db().get_today_total()["counts"][0])

    return run


PEERS = {"Covasim": covasim, "epiworldpy": epiworldpy}


def matching_transmission(name: str, infected_share: float) -> float:
    """Bisect on a small population."""
    low, high = 0.002, 0.05
    for step in range(TRIAL_STEPS):
        middle = (low * high) ** 0.5
        infections = max(PEERS[name](TRIAL_PEOPLE, middle, 2 * step + again)() for again in range(2))
        low, high = (middle, high) if infections < infected_share * TRIAL_PEOPLE else (low, middle)
    return (low * high) ** 0.5


def peer(name: str, people: int, transmission: float, repeats: int) -> Timing:
    """The run of median time. As for us, building the people and compiling are not timed."""
    PEERS[name](1000, transmission, 0)()
    seconds, infections = sorted(timed(PEERS[name](people, transmission, seed)) for seed in range(repeats))[
        repeats // 2
    ]
    return Timing(seconds, infections, people, peak_bytes=peak())


def flute(binary: str, population: Path, repeats: int) -> Timing:
    """The whole process of a FluTE binary. Its infections are read from its file of individuals."""

    def run(seed: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            for file in population.parent.glob(f"{population.name}-*.dat"):
                Path(folder, file.name).symlink_to(file.resolve())
            lines = [
                f"datafile {population.name}",
                "R0 1.6",
                f"seedinfected {FIRST_CASES}",
                f"seed {seed + 1}",
            ]
            lines += [f"runlength {DAYS}", "logfile 0", "individualfile 1"]
            Path(folder, "config").write_text("\n".join(lines) + "\n")
            subprocess.run([os.path.realpath(binary), "config"], cwd=folder, check=True, capture_output=True)
            people = Path(folder, "Individuals0").read_text().splitlines()[1:]
            return sum(not re.search(r",0,\d+,?$", person) for person in people)

    return repeated(run, repeats)._replace(peak_bytes=0)
