"""Other simulators, each with its fastest settings, on as many people and days as ours."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np

from benchmarks.speed.probe import Timing, peak, timed

DAYS = 365
FIRST_CASES = 10
TIES = 10  # of each person, as in the epiworld authors' benchmark of all three
REWIRED = 0.05
LATENT_DAYS, INFECTIOUS_DAYS = 1.9, 4.1  # our means
TRIAL_PEOPLE = 20_000
TRIAL_STEPS = 9

Run = Callable[[], float]
"""Runs a model that is already built, and gives its infections."""


def epiworldpy(people: int, transmission: float, seed: int) -> Run:
    """SEIR on a small world, which is faster than a random graph because neighbours lie close in memory."""
    from epiworldpy.epimodels import ModelSEIR

    model = ModelSEIR("flu", FIRST_CASES / people, transmission, LATENT_DAYS, 1 / INFECTIOUS_DAYS)
    model.verbose_off()
    model.set_transmission_mode("push")
    model.queuing_off()  # When it pushes, the queue costs more than it saves.
    model.agents_from_edgelist(*small_world(people, seed), people, False)

    def run() -> float:
        model.run(DAYS, seed)
        return float(people - model.get_db().get_today_total()["counts"][0])

    return run


def small_world(people: int, seed: int) -> tuple[list[int], list[int]]:
    """The two ends of each tie. epiworld's own small worlds take quadratic time to build."""
    random = np.random.default_rng(seed)
    sources, steps = np.divmod(np.arange(people * TIES // 2), TIES // 2)
    steps = np.where(random.random(steps.size) < REWIRED, random.integers(1, people, steps.size), steps + 1)
    return sources.tolist(), ((sources + steps) % people).tolist()


def starsim(people: int, transmission: float, seed: int) -> Run:
    """SEIR on a random graph that is drawn once, not daily."""
    ss = _fast_starsim()
    disease = ss.SEIR(
        beta=ss.perday(transmission),
        init_prev=ss.choose_n(FIRST_CASES),
        dur_exp=ss.constant(ss.days(LATENT_DAYS)),
        dur_inf=ss.constant(ss.days(INFECTIOUS_DAYS)),
        p_death=0,
    )
    graph = ss.RandomNet(n_contacts=TIES, dynamic=False)
    days = {"dur": ss.days(DAYS), "dt": ss.days(1)}
    sim = ss.Sim(n_agents=people, diseases=disease, networks=graph, rand_seed=seed, verbose=0, **days)
    sim.init()

    def run() -> float:
        sim.run()
        return float(sim.results.seir.cum_infections[-1])

    return run


def covasim(people: int, transmission: float, seed: int) -> Run:
    """COVID-19 on one random layer, its fastest population. An agent is one person, infected once."""
    _fast_starsim()  # It is built on Starsim.
    os.environ["COVASIM_VERBOSE"] = "0"  # or it prints its licence into our table
    import covasim as cv

    sim = cv.Sim(
        pop_size=people,
        pop_type="random",
        contacts={"a": TIES},
        pop_infected=FIRST_CASES,
        n_days=DAYS,
        beta=transmission,
        rescale=False,
        use_waning=False,
        rand_seed=seed,
        verbose=0,
    )
    sim.initialize()

    def run() -> float:
        sim.run()
        return float(sim.results["cum_infections"][-1])

    return run


def _fast_starsim() -> ModuleType:
    os.environ["STARSIM_INSTALL_FONTS"] = "0"  # or it prints about them into our table
    import starsim as ss

    ss.options(crn=False)  # Its draws are faster without common random numbers.
    return ss


# By the names of their packages.
PEERS = {"epiworldpy": epiworldpy, "Starsim": starsim, "Covasim": covasim}


def matching_transmission(name: str, people: int, infected_share: float) -> float:
    """Bisect. Each step takes the larger of two outbreaks, since some die out."""
    size = people if name == "epiworldpy" else TRIAL_PEOPLE  # A small world's share depends on its size.
    low, high = 0.005, 0.1
    for step in range(TRIAL_STEPS):
        middle = (low * high) ** 0.5
        infections = max(PEERS[name](size, middle, 2 * step + again)() for again in range(2))
        low, high = (middle, high) if infections < infected_share * size else (low, middle)
    return (low * high) ** 0.5


def peer(name: str, people: int, transmission: float, seed: int) -> Timing:
    """One run. As for us, building the people and compiling are not timed."""
    PEERS[name](TRIAL_PEOPLE, transmission, 0)()
    return Timing(*timed(PEERS[name](people, transmission, seed)), people, peak_bytes=peak())


def flute(binary: str, population: Path, seed: int) -> Timing:
    """The whole process of a FluTE binary. Its infections are read from its file of individuals."""

    def run() -> float:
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

    return Timing(*timed(run))
