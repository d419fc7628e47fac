import os
import shutil
import subprocess

import pytest


@pytest.fixture
def git(model_file, monkeypatch):
    """Runs git in the empty working folder, with no settings but its own."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")

    def run(*arguments):
        author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        return subprocess.run(["git", *author, *arguments], check=True, capture_output=True, text=True).stdout

    return run
