import os
import subprocess
import sys

import pytest

from netblocks.runtime import cgroups
from netblocks.runtime.cores import usable_cores
from netblocks.runtime.memory import memory_budget


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Lays out made-up control groups, on a machine of 64 cores."""

    def lay_out(membership, files):
        for name, text in (files | {"membership": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "MOUNT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return lay_out


def test_an_enclosing_group_of_version_2_binds(machine):
    job = {"max": 9000, "current": 5000, "stat": "anon 2000\nactive_file 1000\ninactive_file 2000"}
    files = {f"slurm/job/memory.{name}": text for name, text in job.items()}
    files |= {"slurm/job/step/memory.max": "max", "slurm/job/step/cpu.max": "max 100000"}
    machine("0::/slurm/job/step", files | {"slurm/cpu.max": "250000 100000"})
    assert (memory_budget(), usable_cores()) == (3500, 3)


def test_version_1_in_a_container_that_sees_only_its_own_groups(machine):
    files = {"memory/memory.limit_in_bytes": 2**63 - 4096, "cpu/cpu.cfs_quota_us": -1}
    files |= {"memory/job/memory.limit_in_bytes": 9000, "memory/job/memory.usage_in_bytes": 5000}
    files |= {"memory/job/memory.stat": "inactive_file 7\ntotal_inactive_file 1000"}
    files |= {"cpu/cpu.cfs_period_us": 100, "cpu/job/cpu.cfs_period_us": 100}
    membership = "4:memory:/docker/abc/job\n2:cpu,cpuacct:/docker/abc/job\n0::/"
    machine(membership, files | {"cpu/job/cpu.cfs_quota_us": 50})
    assert (memory_budget(), usable_cores()) == (2500, 1)


def test_without_groups_or_with_a_full_one(machine):
    assert (memory_budget() > 10**6, usable_cores()) == (True, 64)
    machine("0::/", {"memory.high": 100, "memory.current": 200})
    assert memory_budget(memory_budget()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is not enforced")
def test_a_limit_on_the_address_space_leads_to_a_refusal():
    script = """
import resource, networkx, psutil, scipy.sparse.csgraph, netblocks as nb
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 300_000_000, -1))
nb.solve_master(networkx.path_graph(15), nb.SIR(1, 1), times=[1], infected=0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "TooLargeError" in done.stderr.splitlines()[-1]
