import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import reldsl


@pytest.fixture
def scram():
    """The probability that SCRAM gives a file's one top event, to six digits, once it has validated the file."""
    if not shutil.which("scram"):
        assert not os.environ.get("RELDSL_REQUIRE_SCRAM"), "SCRAM is required, but is not installed"
        pytest.skip("SCRAM is not installed; it is the Debian package `scram`")

    def solve(path, *options, top=None):
        for mode in (["--validate"], ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", *options]):
            done = subprocess.run(["scram", *mode, path], capture_output=True, timeout=120, check=False)
            assert done.returncode == 0, done.stderr.decode()
        results = ElementTree.fromstring(done.stdout).iter("sum-of-products")
        (found,) = (one for one in results if top in (None, one.get("name")))
        return pytest.approx(float(found.get("probability")), rel=6e-6, abs=0)

    return solve


@pytest.fixture
def imported(cli, model_file):
    """Imports XML from tree.xml into tree.rel, and gives the text and the top event's probability."""

    def run(xml, *options):
        outcome = cli("import", model_file(xml, "tree.xml"), "-o", "tree.rel", *options)
        assert outcome.exit_code == 0, outcome.stderr
        assert cli("fmt", "--check", "tree.rel").exit_code == 0
        return Path("tree.rel").read_text(encoding="utf-8"), reldsl.load("tree.rel").run()["top_event"].value

    return run


@pytest.fixture
def refused(cli, model_file):
    """The errors for XML that cannot be imported."""

    def run(xml, *options):
        outcome = cli("import", model_file(xml, "tree.xml"), "-o", "refused.rel", *options)
        assert outcome.exit_code == 2
        assert not Path("refused.rel").exists()
        return outcome.stderr

    return run
