"""Runs the workloads, and prints the table of docs/performance.md."""

import argparse
import os
import pkgutil
import platform
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks import workloads
from benchmarks.timing import Row


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def seconds(time: float) -> str:
    return f"{time:.3g} s" if time >= 0.9995 else f"{1000 * time:.3g} ms"


def line_of(row: Row) -> str:
    ours, theirs = (f"{amount / 1e6:.0f} MB" if row.is_memory else seconds(amount) for amount in (row.ours, row.theirs))
    ratio = row.ours / row.theirs
    target = "" if row.target is None else f"{row.target:.3g}" + " **missed**" * (ratio > row.target)
    return f"| {row.workload} | {ours} | {row.baseline} | {theirs} | {ratio:.{2 if ratio < 1 else 3}g} | {target} |"


def main() -> None:
    known = [module.name for module in pkgutil.iter_modules(workloads.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=f"any of {', '.join(known)}; by default all")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no workload {unknown[0]!r}; choose from {', '.join(known)}")
    # Before NumPy is first imported, which is when BLAS reads it.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    machine = f"{processor()}, {os.cpu_count()} cores, {platform.system()}"
    print(f"{machine}, Python {platform.python_version()}, NumPy {version('numpy')}.\n")
    print("| Workload | reldsl | Baseline | Its figure | Ratio | At most |\n|---|--:|---|--:|--:|--:|")
    for name in names:
        for row in import_module(f"{workloads.__name__}.{name}").measure():
            print(line_of(row), flush=True)


main()
