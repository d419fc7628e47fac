import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

import reldsl

LAMP = """
let life = 1000 h
element lamp { life = exponential(mttf = life) }
compute r = reliability(lamp, at = 100 h)
require r >= 0.9
"""


def process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "reldsl", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, timeout=120)


def test_version(cli):
    assert cli("--version").stdout == f"reldsl {reldsl.__version__}\n"


@pytest.mark.parametrize(("life", "status", "verdict"), [("1000 h", 0, "holds"), ("900 h", 1, "FAILS")])
def test_the_exit_status_is_the_verdict(cli, model_file, life, status, verdict):
    outcome = cli("run", model_file(LAMP), "--set", f"life = {life}")
    assert (outcome.exit_code, outcome.stderr) == (status, "")
    assert f"{verdict}  line 5: r >= 0.9" in outcome.stdout


def test_json_of_a_crisp_model(cli, model_file):
    result = {
        "text": "reliability(lamp, at = 100 h)",
        "value": pytest.approx(math.exp(-0.1), rel=1e-12),
        "unit": "",
        "method": "closed form",
        "error": pytest.approx(0, abs=1e-12),
    }
    verdict = {"line": 5, "text": "r >= 0.9", "holds": True, "necessity": 1, "possibility": 1, "result": result}
    expected = {"format": 1, "model": "model", "results": {"r": result}, "requirements": [verdict]}
    assert json.loads(cli("run", model_file(LAMP), "--json").stdout) == expected


def test_json_of_a_fuzzy_curve(cli, model_file):
    text = """element a { life = exponential(rate = interval(1 /h, 2 /h)) }
              compute r = reliability(a, at = [0, 1 h], levels = 3)"""
    curve = json.loads(cli("run", model_file(text), "--json").stdout)["results"]["r"]
    assert (curve["at"], curve["bounds"]) == ([0, 1], "proved")
    low, high = pytest.approx([1, math.exp(-2)]), pytest.approx([1, math.exp(-1)])
    assert curve["cuts"] == [{"alpha": alpha, "low": low, "high": high} for alpha in (0, 0.5, 1)]


def test_json_spells_infinity_and_says_why(cli, model_file):
    outcome = cli("run", model_file("element a { life = fixed(failure = 1%) }\ncompute m = mttf(a)"), "--json")
    result = json.loads(outcome.stdout, parse_constant=pytest.fail)["results"]["m"]
    assert result["value"] == "inf"
    assert "diverges" in result["notes"][0]


def test_a_warning_does_not_spoil_the_json(cli, model_file):
    outcome = cli("run", model_file(LAMP + "let share = 50% ± 10%"), "--json")
    assert "warning: this spread is relative" in outcome.stderr
    assert json.loads(outcome.stdout)["format"] == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["life"], "is not NAME=VALUE"),
        (["life="], "is not NAME=VALUE"),
        (["life=1 h", "life=2 h"], "is set twice"),
        (["lief=1 h"], "did you mean `life`?"),
        (["lamp=1 h"], "there is no `let` named `lamp`"),
        (["life=900"], "add its unit, as in `900 h`"),
        (["life=(1 h"], "--set life:1:1: error: this `(` is never closed"),
        (["life=2 * life"], "in terms of itself"),
    ],
)
def test_a_wrong_override(cli, model_file, settings, message):
    outcome = cli("run", model_file(LAMP), *(f"--set={setting}" for setting in settings))
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_check_goes_through_every_file(cli, model_file):
    outcome = cli("check", model_file("let x = y", "bad.rel"), "absent.rel", ".", model_file(LAMP, "good.rel"))
    assert (outcome.exit_code, outcome.stdout) == (2, "good.rel: ok\n")
    for message in ("bad.rel:1:9: error", "cannot read absent.rel", "cannot read ."):
        assert message in outcome.stderr


@pytest.mark.parametrize("command", ["check", "explain"])
def test_only_evaluation_judges_requirements(cli, model_file, command):
    assert cli(command, model_file(LAMP), "--set", "life=1 h").exit_code == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(cli, model_file, encoding, line_end):
    text = LAMP.replace("lamp", "лампа").replace("\n", line_end)
    assert "holds  line 5" in cli("run", model_file(text.encode(encoding))).stdout


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-le"])
def test_an_unmarked_encoding_is_not_guessed(cli, model_file, encoding):
    outcome = cli("run", model_file(LAMP.replace("lamp", "лампа").encode(encoding)))
    assert outcome.exit_code == 2
    assert "save it as UTF-8" in outcome.stderr


def test_a_models_text_cannot_drive_the_terminal(cli, model_file):
    assert cli("run", model_file('model "[red]a\x1b[2J"' + LAMP)).stdout.startswith("[red]a\ufffd[2J\n")
    assert '"\ufffd[2J" +' in cli("run", model_file('let x = "\x1b[2J" +')).stderr


def test_a_report_never_replaces_its_model(cli, model_file):
    name = model_file(LAMP)
    outcome = cli("report", name, "-o", name)
    assert outcome.exit_code == 2
    assert "would overwrite the model" in outcome.stderr
    assert Path(name).read_text() == LAMP


def test_an_ascii_console_still_gets_the_results(model_file):
    done = process("run", model_file('model "Лампа"' + LAMP), PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"0.904837" in done.stdout


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe as another error")
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_is_quiet_and_is_no_verdict(model_file, options):
    reader, writer = os.pipe()
    os.close(reader)
    done = process("run", model_file(LAMP), *options, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_plain_run_leaves_the_slow_imports_alone(model_file):
    imported = process("run", model_file(LAMP), PYTHONPROFILEIMPORTTIME="1").stderr.decode().split()
    assert "numpy" in imported
    assert not {"scipy", "plotly", "jinja2"} & set(imported)
