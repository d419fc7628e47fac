"""Prints a digest of every output for each model given. Run as a script, in a folder of its own."""

import hashlib
import os
import random
import shutil
import sys
from pathlib import Path

from click.testing import CliRunner

from reldsl.cli import main

# A set of objects that are hashed by identity has the order of their addresses, so leave holes all over the heap.
chance = random.Random(os.environ["PYTHONHASHSEED"])
ballast = [bytes(chance.randrange(1, 200)) for _ in range(200_000)]
chance.shuffle(ballast)
del ballast[::2]

models = sys.argv[1:]
for model in models:
    for command in (
        ["run", model, "--json", "--junit", "out/junit.xml", "--csv", "out"],
        ["report", model, "-o", "out/report.html"],
        ["explain", model],
        ["diff", models[-1], model],
    ):
        Path("out").mkdir()
        outputs = {"printed": CliRunner().invoke(main, command).output.encode()}
        outputs |= {file.name: file.read_bytes() for file in sorted(Path("out").iterdir())}
        for name, data in outputs.items():
            print(Path(model).name, command[0], name, hashlib.sha256(data).hexdigest())
        shutil.rmtree("out")
