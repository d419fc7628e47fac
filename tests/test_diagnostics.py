"""Each model in diagnostics/ stands beside all that `reldsl run` says about it on standard error."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("diagnostics")


@pytest.mark.parametrize("model", sorted(FOLDER.glob("*.rel")), ids=lambda model: model.stem)
def test_message(model, cli, monkeypatch, update_expected):
    monkeypatch.chdir(FOLDER)
    outcome, expected = cli("run", model.name), model.with_suffix(".txt")
    if update_expected:
        expected.write_text(outcome.stderr, encoding="utf-8", newline="\n")
    assert outcome.stderr == expected.read_text(encoding="utf-8")
    if model.stem.startswith("warning"):
        assert outcome.exit_code == 0
    else:
        assert (outcome.exit_code, outcome.stdout) == (2, "")
