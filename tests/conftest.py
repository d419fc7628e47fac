import os
import signal
from contextlib import contextmanager, suppress
from traceback import walk_stack

# Before NumPy is imported: the arrays in tests are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from reldsl.cli import main


def pytest_addoption(parser):
    parser.addoption(
        "--update-expected", action="store_true", help="rewrite the expected diagnostics and the output shown in docs"
    )
    parser.addoption("--fuzz", type=int, metavar="N", help="run only the fuzz tests, each on N fresh random inputs")


def pytest_configure(config):
    """A fuzz test is one with the settings `fuzz`, in a function whose name begins with `test_any_`."""
    inputs = config.getoption("--fuzz")
    settings.register_profile(
        "fuzz",
        max_examples=inputs or 200,
        derandomize=not inputs,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    if inputs:
        config.option.keyword = config.option.keyword or "test_any_"
        config.option.markexpr = "hypothesis"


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


class OutOfPatience(BaseException):
    pass


@contextmanager
def _patience():
    def leave_off(_, frame):
        if not any("importlib" in one.f_code.co_filename for one, _ in walk_stack(frame)):
            raise OutOfPatience

    if not hasattr(signal, "setitimer"):
        yield
        return
    signal.signal(signal.SIGVTALRM, leave_off)
    with suppress(OutOfPatience):
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.25, 0.25)
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


@pytest.fixture(scope="session")
def patience():
    """`with patience():` leaves off work that takes long, as some random models do by right. It never fails a test."""

    return _patience
