import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_examples_and_the_starter_are_formatted(cli):
    outcome = cli("fmt", "--check", *ROOT.glob("examples/**/*.rel"), ROOT / "reldsl/cli/starter.rel")
    assert (outcome.exit_code, outcome.output) == (0, "")


def test_check_writes_nothing_and_fmt_writes_once(cli, model_file):
    name = model_file("let a=1")
    assert (cli("fmt", "--check", name).exit_code, Path(name).read_text()) == (1, "let a=1")
    assert (cli("fmt", name).output, Path(name).read_text()) == ("model.rel: reformatted\n", "let a = 1\n")
    before = Path(name).stat()
    assert (cli("fmt", name).output, Path(name).stat().st_ino) == ("", before.st_ino)


def test_a_syntax_error_spares_its_file_and_not_the_others(cli, model_file):
    wrong, right = model_file("let a=1\nlet b=(", "wrong.rel"), model_file("let a=1")
    assert cli("fmt", "--check", wrong, right).exit_code == 2
    outcome = cli("fmt", wrong, "missing.rel", ".", right)
    assert outcome.exit_code == 2
    for message in ("wrong.rel:2:7: error: this `(` is never closed", "cannot read missing.rel", ". is not a file"):
        assert message in outcome.stderr
    assert (Path(wrong).read_text(), Path(right).read_text()) == ("let a=1\nlet b=(", "let a = 1\n")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"let a=1 #x\r\nlet b=2", b"let a = 1  #x\r\nlet b = 2\r\n"),
        ("let я = 1\n".encode("utf-16"), "let я = 1\n".encode()),
        (b"\xef\xbb\xbflet a = 1\n", b"let a = 1\n"),
    ],
)
def test_it_writes_utf8_with_the_files_own_line_ends(cli, model_file, before, after):
    cli("fmt", name := model_file(before))
    assert Path(name).read_bytes() == after
    assert cli("fmt", "--check", name).exit_code == 0


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_a_link_stays_a_link_and_the_mode_stays(cli, model_file):
    target = Path(model_file("let a=1"))
    target.chmod(0o640)
    Path("link.rel").symlink_to(target)
    cli("fmt", "link.rel")
    assert Path("link.rel").is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("let a = 1\n", 0o640)


def test_init_writes_a_clean_model_and_never_over_a_file(cli, model_file):
    assert cli("init", "a.rel").exit_code == 0
    outcome = cli("run", "a.rel")
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    outcome = cli("init", mine := model_file("# mine"))
    assert (outcome.exit_code, Path(mine).read_text()) == (2, "# mine")
    assert "model.rel already exists" in outcome.stderr
    assert "cannot write" in cli("init", "nowhere/a.rel").stderr


def test_check_json_has_every_diagnostic_with_its_place(cli, model_file):
    outcome = cli("check", "--json", model_file("let a = 1", "a.rel"), model_file("let a = 1\nlet  a = 2"), "gone.rel")
    fine, wrong, gone = json.loads(outcome.stdout)["models"]
    assert (outcome.exit_code, outcome.stderr) == (2, "")
    assert fine == {"file": "a.rel", "ok": True, "diagnostics": []}
    place = {"file": "model.rel", "line": 2, "column": 6, "end_line": 2, "end_column": 7}
    (problem,) = wrong["diagnostics"]
    assert not wrong["ok"] and problem.items() >= {"severity": "error", **place}.items()
    assert [(one["line"], one["column"]) for one in problem["related"]] == [(1, 5)]
    assert gone["diagnostics"][0]["line"] is None
