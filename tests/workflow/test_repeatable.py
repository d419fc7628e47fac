"""The same bytes from every process, whatever order its sets have."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

TANGLED = """
element a, b, c { life = exponential(rate = 90 fpmh), repair = 8 h }
element d { life = weibull(shape = 1.5, scale = 2 y) }
element e { life = exponential(rate = fuzzy(10 fpmh, 20 fpmh, 70 fpmh)) }
markov m { up = [good, worn, weak], start = good, good -> worn = 1 /y, worn -> weak = 2 /y, weak -> lost = 3 /y }
common supply { members = [a, b], beta = 10% }
common cooling { members = [b, c], beta = 3% }
block bridge = network(in -> a -> b -> out, in -> c -> d -> out, a -- e, e -- c)
system plant = series(bridge, parallel(m, e))
compute life = mttf(plant, levels = 3)
compute ranks = importance(plant, at = 1 y, levels = 2)
compute cuts = cutsets(plant, at = 1 y, levels = 2)
compute up = availability(vote(a, b, c, crews = 1), levels = 3)
require reliability(plant, at = 0.5 y) >= 0.8
"""
CIRCULAR = "let p = q + r + u\nlet q = p + r\nlet r = u + p\nlet u = q + p\n" + "".join(
    f"let x{n} = 1\n" for n in range(9)
)


def test_every_output_is_the_same_in_another_process(tmp_path):
    models = [tmp_path / "tangled.rel", tmp_path / "circular.rel"]
    for model, text in zip(models, (TANGLED, CIRCULAR), strict=True):
        model.write_text(text, encoding="utf-8")
    models.append(ROOT / "examples/flight_computer.rel")
    command = [sys.executable, Path(__file__).with_name("print_outputs.py"), *models]
    processes = []
    for seed in ("1", "2"):
        (folder := tmp_path / seed).mkdir()
        environment = os.environ | {"PYTHONHASHSEED": seed}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True))
    first, second = (process.communicate()[0].splitlines() for process in processes)
    assert [process.returncode for process in processes] == [0, 0]
    assert sum("report.html" in line for line in first) == 2
    assert first == second
