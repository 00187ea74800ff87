"""A census from FluTE's population files, and back."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vaxtwin.formats.flute.population import FluteTracts, read_tracts, write_tracts
from vaxtwin.formats.region.flows import Commuters
from vaxtwin.populations.census import Census, gather_flows
from vaxtwin.populations.commuting import flows_by_distance
from vaxtwin.populations.layout import TRACT


def read_flute_files(stem: Path) -> Census:
    codes, residents, latitude, longitude, employed, working_age, commuters = read_tracts(stem)
    if commuters is None:
        flows = flows_by_distance(stem.name, (latitude, longitude), employed, employed)
    else:
        flows = gather_flows(len(codes), *commuters)
    return Census(
        stem.name, np.array(codes, TRACT), residents, latitude, longitude, employed, working_age, flows
    )


def write_census(census: Census, stem: Path) -> None:
    places = census.tracts.tolist(), census.residents, census.latitude, census.longitude
    flows = Commuters(census.flows.home_tract, census.flows.work_tract, _whole_workers(census))
    write_tracts(
        FluteTracts(*places, census.employment * census.working_age, census.working_age, flows), stem
    )


def _whole_workers(census: Census) -> NDArray[np.float64]:
    """Flows that are not counts become each tract's employed, rounded so that small ones are not lost."""
    home, workers = census.flows.home_tract, census.flows.workers
    if not (workers % 1).any():
        return workers
    workers = workers * census.employed[home] / np.bincount(home, workers)[home]
    return np.diff(np.rint(workers.cumsum()), prepend=0)
