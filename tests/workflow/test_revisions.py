"""REVISION:path as a side of `diff`."""

import json
import os
import shutil
from pathlib import Path

import pytest

from reldsl.diff.sides import split_revision

MODEL = """include "../lib/all.rel"
let k = 1
element e { life = exponential(rate = k * 1 fpmh) }
system s = series(board, e)
compute life = mttf(s)
compute swept = sweep(mttf(s), vary = k, over = 1 .. 2, points = 2)
"""
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs links, or colons in names")


@pytest.fixture
def repository(git, model_file):
    for folder in ("my models", "lib"):
        Path(folder).mkdir()
    model_file(MODEL, "my models/модель.rel")
    model_file('block board = parts("list.csv")', "lib/all.rel")
    model_file("name,rate (fpmh)\nR1,3\n", "lib/list.csv")
    git("init", "--quiet")
    git("add", ".")
    git("commit", "--quiet", "-m", "first")


def lives(outcome):
    """On each side: directly, and from a sweep, which builds the model again."""
    assert outcome.exit_code == 0, outcome.stderr
    results = json.loads(outcome.stdout)["results"]
    for side in ("old", "new"):
        assert results["swept"][side]["value"][0] == pytest.approx(results["life"][side]["value"])
    return pytest.approx([results["life"][side]["value"] for side in ("old", "new")])


def test_includes_and_lists_come_from_the_revision(repository, cli, model_file, monkeypatch):
    model_file("name,rate (fpmh)\nR1,9\n", "lib/list.csv")
    for folder, path in (
        (".", "my models/модель.rel"),
        ("my models", "модель.rel"),
        ("../lib", "../my models/модель.rel"),
    ):
        monkeypatch.chdir(folder)
        assert lives(cli("diff", f"HEAD:{path}", path, "--json")) == [1e6 / 4, 1e6 / 10]
    whole = Path(path).resolve()
    assert "changed  part R1 in list.csv, rate: 3 fpmh → 9 fpmh" in cli("diff", f"HEAD:{whole}", whole).stdout


def test_two_revisions_need_no_working_files(repository, git, cli, model_file):
    model_file("name,rate (fpmh)\nR1,1\n", "lib/list.csv")
    git("commit", "--quiet", "--all", "-m", "second")
    shutil.rmtree("lib")
    shutil.rmtree("my models")
    sides = (f"{revision}:my models/модель.rel" for revision in ("HEAD~", "HEAD"))
    assert lives(cli("diff", *sides, "--json")) == [1e6 / 4, 1e6 / 2]


@posix_only
def test_a_link_is_followed_inside_the_revision(repository, git, cli):
    Path("lib").rename("real")
    Path("lib").symlink_to("real")
    git("add", "--all")
    git("commit", "--quiet", "-m", "link")
    Path("real/list.csv").write_text("name,rate (fpmh)\nR1,9\n")
    assert lives(cli("diff", "HEAD:my models/модель.rel", "my models/модель.rel", "--json")) == [1e6 / 4, 1e6 / 10]


def test_an_uncommitted_include_is_never_taken_from_the_folder(repository, git, cli):
    git("rm", "--quiet", "--cached", "lib/list.csv")
    git("commit", "--quiet", "-m", "drop")
    outcome = cli("diff", "HEAD:lib/all.rel", "lib/all.rel")
    assert outcome.exit_code == 2
    assert "in HEAD:lib/all.rel" in outcome.stderr and "list.csv: HEAD has no such file" in outcome.stderr


@pytest.mark.parametrize(
    ("side", "message"),
    [
        ("nowhere:lib/all.rel", "git knows no revision `nowhere`"),
        ("HEAD:lib/none.rel", "HEAD has no such file"),
        ("HEAD:lib", "it is a folder"),
        ("HEAD:", "error: "),
        (":lib/all.rel", "cannot be a revision"),
        ("--output=written:lib/all.rel", "cannot be a revision"),
        ("HEAD; touch written:lib/all.rel", "git knows no revision"),
        ("HEAD:lib/all.rel\nHEAD:lib/list.csv", "line break"),
        ("HEAD:../outside.rel", "not a git repository"),
    ],
)
def test_a_wrong_side(repository, cli, monkeypatch, side, message):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(Path.cwd().parents[1]))
    monkeypatch.setenv("LC_ALL", "C")
    outcome = cli("diff", "--", side, "lib/all.rel")
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert not Path("written").exists()


def test_without_git(repository, cli, monkeypatch):
    monkeypatch.setenv("PATH", str(Path("lib").resolve()))
    assert "git cannot be run" in cli("diff", "HEAD:lib/all.rel", "lib/all.rel").stderr


@posix_only
def test_what_is_a_revision(model_file):
    for name in ("a.rel", r"C:\models\a.rel", "c:/models/a.rel", r"\\?\C:\a.rel", model_file("", "HEAD:a.rel")):
        assert split_revision(name) is None
    assert split_revision("origin/main:a:b.rel") == ("origin/main", Path("a:b.rel"))
    assert split_revision("main@{2025-01-31 12:00}:a.rel") == ("main@{2025-01-31 12:00}", Path("a.rel"))
