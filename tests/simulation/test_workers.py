import os
import select
import signal
import subprocess
import sys
import tracemalloc

import pytest

import reldsl
from reldsl.simulation.workers import Workers, using

MODEL = """
let life = 100 h
element a[3] { life = rayleigh(scale = life), repair = 10 h }
compute up = availability(vote(a, crews = 1), over = 200 h, method = simulate, runs = 30000, seed = 3)
compute swept = sweep(mttf(vote(a)), vary = life, over = 50 h .. 90 h, points = 3, method = simulate)
"""
LONG = "element a[9] { life = rayleigh(scale = 9 h) }\ncompute x = mttf(vote(a), method = simulate, runs = 1e11)"


def test_the_result_is_the_same_for_any_number_of_jobs(cli, model_file):
    name = model_file(MODEL)
    alone, shared = (cli("run", name, "--json", "--jobs", jobs) for jobs in (1, 3))
    assert alone.exit_code == 0
    assert alone.stdout == shared.stdout


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        yield started


def test_a_cluster_gives_the_same_though_a_worker_is_killed(cluster, cli, model_file):
    name = model_file(MODEL)
    assert (
        cli("run", name, "--json", "--scheduler", cluster.scheduler_address).stdout == cli("run", name, "--json").stdout
    )
    model, doomed = reldsl.loads(MODEL), [cluster.workers[0].pid]
    measure = "availability(vote(a, crews = 1), over = 500 h, method = simulate, runs = 100000)"

    def kill_one(done, total):
        if done and doomed:
            os.kill(doomed.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    with using(Workers(scheduler=cluster.scheduler_address, progress=kill_one)):
        shared = model.compute(measure)
    assert not doomed
    assert shared.to_dict() == model.compute(measure).to_dict()


def test_jobs_and_a_scheduler_exclude_each_other(cli, model_file):
    outcome = cli("run", model_file(MODEL), "--jobs", 2, "--scheduler", "unused")
    assert outcome.exit_code == 2
    assert "not both" in outcome.stderr


def test_memory_does_not_grow_with_runs():
    model, peaks = reldsl.loads(MODEL), []
    for runs in (100, 16_000, 800_000):
        tracemalloc.start()
        model.compute(f"mttf(vote(a), method = simulate, runs = {runs})")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def hear_ctrl_c():
    """A job that a shell starts in the background ignores SIGINT, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_terminal_shows_progress_and_ctrl_c_stops_it(model_file, jobs):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "reldsl", "run", model_file(LONG), "--jobs", jobs]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment, start_new_session=True, preexec_fn=hear_ctrl_c
    ) as run:
        shown = b""
        try:
            while b"Simulating" not in shown and select.select([ours], [], [], 120)[0]:
                shown += os.read(ours, 4096)
            os.killpg(run.pid, signal.SIGINT)
            # The pipe closes only when the workers, which inherit it, have gone too.
            assert run.communicate(timeout=120)[0] == b""
        finally:
            run.kill()
    while select.select([ours], [], [], 0)[0]:
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert run.returncode == 130
    assert b"Simulating" in shown
    assert b"Traceback" not in shown
