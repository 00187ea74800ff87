"""FluTE's population files: `NAME-tracts.dat`, `NAME-employment.dat` and `NAME-wf.dat`."""

from pathlib import Path

import numpy as np

from vaxtwin.populations.census import Census, gather_flows
from vaxtwin.populations.layout import TRACT


def flute_paths(stem: Path) -> list[Path]:
    """The tracts file, the employment file, then the flow files."""
    whole = Path(f"{stem}-wf.dat")
    flows = [whole] if whole.exists() else sorted(stem.parent.glob(f"{stem.name}-wf-*.dat"))
    return [Path(f"{stem}-tracts.dat"), Path(f"{stem}-employment.dat"), *flows]


def read_flute_files(stem: Path) -> Census:
    tracts_file, employment_file, *flow_files = flute_paths(stem)
    rows = np.loadtxt(tracts_file, delimiter=",", ndmin=2)
    number = {tuple(code): index for index, code in enumerate(rows[:, :3].tolist())}

    def find(codes: np.ndarray) -> np.ndarray:
        return np.array([number.get(tuple(code), -1) for code in codes.tolist()], np.int64)

    employment = np.zeros(len(rows) + 1)
    jobs = np.loadtxt(employment_file, ndmin=2)
    employment[find(jobs[:, :3])] = jobs[:, 3] / np.maximum(jobs[:, 4], 1)
    flows = np.concatenate([np.array(file.read_text().split(), float) for file in flow_files]).reshape(-1, 7)
    home, work = find(flows[:, :3]), find(flows[:, 3:6])
    inside = (home >= 0) & (work >= 0)
    return Census(
        stem.name,
        np.array(list(number), TRACT),
        rows[:, 3].astype(np.int64),
        rows[:, 4].copy(),
        rows[:, 5].copy(),
        employment[:-1],
        gather_flows(len(rows), home[inside], work[inside], flows[inside, 6]),
    )
