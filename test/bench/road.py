"""Solve time and peak memory on the public networks, beside tap-b or biconjugate Frank-Wolfe."""

import ctypes
import multiprocessing
import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from support.networks import NETWORKS
from wardrop.engine.road import Assignment, Method, Options, RoadModel

from .harness import against

GAP = 1e-10
# Frank-Wolfe would take hours to reach the gap, so it is stopped here, and its ratio is a bound.
BASELINE_ITERATIONS = 200


class Outcome(NamedTuple):
    seconds: float
    megabytes: float
    gap: float
    objective: float


def run(bench):
    tap_b = os.environ.get("TAP_B")
    peer = "tap-b" if tap_b else f"BFW ({BASELINE_ITERATIONS} iterations)"
    bench.table(
        f"Road equilibrium to a gap of {GAP:g}, one thread",
        "network      ",
        "seconds",
        "MB",
        "gap",
        f"{peer}: seconds",
        "MB",
        "gap",
        "times as fast           ",
    )
    for network in NETWORKS:
        ours = _in_new_process(network, bench.data, Options(gap=GAP, threads=1))
        if tap_b:
            theirs = _run_tap_b(tap_b, network, bench)
        else:
            options = Options(Method.BICONJUGATE_FRANK_WOLFE, GAP, BASELINE_ITERATIONS, threads=1)
            theirs = _in_new_process(network, bench.data, options)
        for outcome in (ours, theirs) if tap_b else (ours,):
            if abs(outcome.objective / network.objective - 1) > 1e-9:
                raise AssertionError(f"{network.name}: {outcome} misses the known objective")
        ratio = theirs.seconds / ours.seconds
        bench.row(
            network.name,
            *ours[:3],
            *theirs[:3],
            against(ratio, at_least=1) if tap_b else f"over {ratio:.3g}",
        )


def _in_new_process(*arguments):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(_solve, arguments)


def _memory(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def _solve(network, data, options):
    """The memory is what the model and the solver add to a process that holds the tables."""
    tables = network.tables(data)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _memory("VmRSS")
    solved = Assignment(RoadModel(*tables, costs=network.costs), options)
    return Outcome(solved.seconds, _memory("VmHWM") - before, solved.gap, solved.objective)


def _run_tap_b(program, network, bench):
    """Its time is the one it reports, which leaves out reading files and measuring the gap."""
    factors = (
        f"<TOLL FACTOR> {60 / network.value_of_time}\n"
        f"<DISTANCE FACTOR> {network.distance_cost * 60 / network.value_of_time}\n"
    )
    (bench.folder / "net.txt").write_text(factors + network.file(bench.data, "net").read_text())
    (bench.folder / "trips.txt").write_text(network.file(bench.data, "trips").read_text())
    (bench.folder / "run.txt").write_text(
        "<NETWORK FILE> net.txt\n<TRIPS FILE> trips.txt\n<FILE PATH> ./\n"
        f"<CONVERGENCE GAP> {GAP}\n<NUMBER OF THREADS> 1\n<MAX RUN TIME> 3600\n"
    )
    words = ["time", "--format=peak %M", os.path.abspath(program), "run.txt"]
    done = subprocess.run(words, cwd=bench.folder, capture_output=True, text=True, check=True)
    start = float(re.search(r"Initialization done in ([\d.]+)", done.stdout)[1])
    gap, objective, seconds = map(
        float, re.findall(r"gap (\S+), obj (\S+), time ([\d.]+)", done.stdout)[-1]
    )
    return Outcome(
        start + seconds, int(re.search(r"peak (\d+)", done.stderr)[1]) / 1000, gap, objective
    )
