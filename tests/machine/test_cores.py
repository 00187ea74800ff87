import os

import pytest

from vaxtwin.machine.cores import available_cores


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 48),
        ({"sys/fs/cgroup/cpu.max": "max 100000"}, 48),
        ({"sys/fs/cgroup/cpu.max": "250000 100000"}, 3),
        ({"sys/fs/cgroup/cpu.max": "10000 100000"}, 1),
        ({"sys/fs/cgroup/cpu.max": "9600000 100000"}, 48),
        (
            {
                "proc/self/cgroup": "0::/slurm/job/step",
                "sys/fs/cgroup/slurm/job/cpu.max": "400000 100000",
                "sys/fs/cgroup/slurm/job/step/cpu.max": "max 100000",
            },
            4,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/other\n3:cpu,cpuacct:/box",
                "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1",
                "sys/fs/cgroup/cpu/box/cpu.cfs_quota_us": "600000",
                "sys/fs/cgroup/cpu/box/cpu.cfs_period_us": "100000",
            },
            6,
        ),
    ],
)
def test_cores_are_within_affinity_and_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(48)), raising=False)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert available_cores(tmp_path) == cores
