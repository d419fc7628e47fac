import os

# Before NumPy is imported: the arrays in tests are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner

from reldsl.cli import main


def pytest_addoption(parser):
    parser.addoption(
        "--update-expected", action="store_true", help="rewrite the expected diagnostics and the output shown in docs"
    )


@pytest.fixture
def update_expected(request):
    return request.config.getoption("--update-expected")


@pytest.fixture
def cli():
    """Runs the command line in this process. The outcome has `exit_code`, `stdout`, `stderr` and `output` (both)."""

    def invoke(*arguments):
        outcome = CliRunner().invoke(main, list(map(str, arguments)), prog_name="reldsl", catch_exceptions=False)
        assert "internal fault" not in outcome.stderr
        return outcome

    return invoke


@pytest.fixture
def model_file(tmp_path, monkeypatch):
    """Writes a model, as text or bytes, into an empty working folder, and returns its name."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="model.rel"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write
