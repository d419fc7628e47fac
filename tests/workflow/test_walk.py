"""Follows docs/workflow.md from the first command to the failing job."""

import math
import re
import shlex
from pathlib import Path
from string import Template
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/workflow.md"


def follow_session(block, cli, git):
    """What a terminal would show."""
    shown = ""
    for command in re.findall(r"(?m)^\$ (.*)", block):
        program, *arguments = shlex.split(command)
        shown += f"$ {command}\n" + (git(*arguments) if program == "git" else cli(*arguments).output)
    return shown


def edit(block):
    text = Path("model.rel").read_text(encoding="utf-8")
    for old, new in re.findall(r"(?m)^-(.*)\n\+(.*)", block):
        assert old in text
        text = text.replace(old, new)
    Path("model.rel").write_text(text, encoding="utf-8")


def run_pipeline(text, cli):
    """The exit status of each step that runs reldsl, and the job's summary."""
    statuses, summary = [], ""
    for command in re.findall(r"- run: reldsl (.*)", text):
        command, redirect, _ = command.partition(" >> ")
        outcome = cli(*shlex.split(Template(command).substitute(GITHUB_BASE_REF="main")))
        statuses.append(outcome.exit_code)
        summary += outcome.stdout * bool(redirect)
    return statuses, summary


def test_from_init_to_a_failing_requirement_in_ci(cli, git, monkeypatch, update_expected):
    text = PAGE.read_text(encoding="utf-8")
    for language, block in re.findall(r"(?ms)^```(shell-session|diff)\n(.*?)^```$", text):
        if language == "diff":
            edit(block)
            continue
        shown = follow_session(block, cli, git)
        if update_expected:
            PAGE.write_text(text := text.replace(f"\n{block}```", f"\n{shown}```"), encoding="utf-8", newline="\n")
        else:
            assert shown == block
    git("clone", "--quiet", ".", "runner")
    monkeypatch.chdir("runner")

    statuses, summary = run_pipeline(text, cli)
    assert statuses == [0, 1, 1]
    assert "| **now FAILS** | `survival >= 97%` |" in summary
    (failure,) = ElementTree.parse("out/junit.xml").iter("failure")
    worst = math.exp(-6e-6 * 8760) * (1 - math.expm1(-((1 / 5) ** 1.5)) ** 2)
    assert float(failure.get("message").split()[1]) == pytest.approx(worst, abs=1e-5)

    git("switch", "--quiet", "main")
    assert run_pipeline(text, cli)[0] == [0, 0, 0]


def test_the_hooks_on_the_page_exist_and_run(cli, model_file):
    definitions = (ROOT / ".pre-commit-hooks.yaml").read_text(encoding="utf-8")
    hooks = dict(re.findall(r"(?s)- id: (\S+).*?entry: reldsl ([^\n]*)", definitions))
    assert list(hooks) == re.findall(r"- id: (\S+)", PAGE.read_text(encoding="utf-8"))
    name = model_file("let a=b")
    assert [cli(*entry.split(), name).exit_code for entry in hooks.values()] == [0, 2]
    assert Path(name).read_text() == "let a = b\n"
