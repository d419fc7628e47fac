"""Provenance, Russian, a company's template, and --watch."""

import hashlib
import re
import shutil
import subprocess
import sys
import threading
from itertools import takewhile
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po
from page_reading import downloaded, words

import reldsl
from reldsl.measures.lifetime import MeanLife
from reldsl.report.language import language_of

ROOT = Path(__file__).parents[2]
MODEL = "element a { life = exponential(mttf = 100 h) }\ncompute m = mttf(a)\n"


def report_of(path, **options):
    reldsl.load(path).report(path.with_suffix(".html"), **options)
    return path.with_suffix(".html").read_text(encoding="utf-8")


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.rel").write_text(MODEL)
    return tmp_path / "m.rel"


def test_every_input_is_listed_with_the_hash_of_its_bytes(tmp_path):
    files = {
        "m.rel": b'\xef\xbb\xbfinclude "lib/kit.rel"\r\nsystem s = kit\r\n',
        "lib/kit.rel": b'block kit = parts("kit.csv") # <bought>\n',
        "lib/kit.csv": b"Name,FIT\nfuse,10\n",
    }
    (tmp_path / "lib").mkdir()
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    page = report_of(tmp_path / "m.rel")
    for name, data in files.items():
        assert f"{name} {hashlib.sha256(data).hexdigest()}" in words(page)
    assert '<li id="L1-1"><i class="k">block</i> kit = <i class="f">parts</i>' in page
    assert '<i class="c"># &lt;bought&gt;</i>' in page
    assert tmp_path.name not in page


@pytest.mark.skipif(not shutil.which("git"), reason="there is no git")
def test_the_commit_is_given_with_whether_the_inputs_are_in_it(model):
    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *arguments]
        return subprocess.run(command, cwd=model.parent, check=True, capture_output=True, text=True).stdout.strip()

    git("init")
    git("commit", "--allow-empty", "-m", "Start")
    assert "Git commit" not in words(report_of(model))
    git("add", "m.rel")
    git("commit", "-m", "Add the model")
    assert f"Git commit {git('rev-parse', 'HEAD')} Overrides" in words(report_of(model))
    model.write_text(MODEL + "\n")
    assert "the inputs differ from this commit" in words(report_of(model))


def test_the_catalogue_has_every_string_and_no_other():
    folder, jinja = ROOT / "reldsl/report", {"trimmed": "true", "silent": "false"}
    found = extract_from_dir(folder, [("sentences.py", "python"), ("**.html", "jinja2")], {"**.html": jinja})
    with (folder / "locale/ru/LC_MESSAGES/report.po").open("rb") as file:
        catalogue = {message.id: message.string for message in read_po(file) if message.id}
    assert set(catalogue) == {message for _, _, message, *_ in found}
    for english, russian in catalogue.items():
        for form in russian if isinstance(russian, tuple) else [russian]:
            assert re.search("[а-я]", form, re.I), english
            assert set(re.findall(r"%\(\w+\)s|%%", form)) == set(re.findall(r"%\(\w+\)s|%%", str(english))), english


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.rel")), ids=lambda example: example.stem)
def test_an_example_in_russian_has_no_english_but_its_own(example, tmp_path):
    reldsl.load(example).report(tmp_path / "r.html", lang="ru")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    body = page.partition("<body>")[2].partition("<script>")[0]
    own = "".join(
        one.read_text(encoding="utf-8") for one in [example, *ROOT.glob("examples/*/*"), *ROOT.glob("examples/*.csv")]
    )
    allowed = {
        "reldsl",
        "CSV",
        "SVG",
        "SHA",
        "git",
        "JavaScript",
        "WebGL",
        *re.findall(r"[A-Za-z]+", own + example.name),
    }
    text = words(re.sub(r"<code>.*?</code>|<ol>.*?</ol>", "", body, flags=re.S))
    assert set(re.findall(r"[A-Za-z]{3,}", text)) <= allowed
    assert "Не показано:" not in text
    anchors = re.findall(r' id="([^"]*)"', body)
    assert set(re.findall(r'href="#([^"]*)"', body)) <= set(anchors)


def test_russian_has_the_standard_terms_and_decimal_commas(model):
    model.write_text("element a { life = exponential(mttf = 90 h), repair = 10 h }\nsystem s = a")
    text = words(report_of(model, lang="ru"))
    assert "Коэффициент готовности 0,9 " in text
    assert "Гамма-процентная наработка, γ = 90% 9,48245 ч" in text
    assert "Вероятность безотказной работы при t = 10 ч" in text


def test_a_note_that_the_catalogue_lacks_stays_as_it_is():
    assert language_of("ru").sentence("Something `new`.") == "Something `new`."


def test_an_unknown_language_is_refused(model):
    with pytest.raises(reldsl.ModelError, match="choose `en` or `ru`"):
        report_of(model, lang="de")


def test_a_company_fills_blocks_and_adds_styles(model, tmp_path, cli):
    (tmp_path / "report.html").write_text("""{% extends "reldsl/report.html" %}
        {% block logo %}<img src="{{ image('logo.svg') }}">{% endblock %}
        {% block footer %}{% include "parts.html" %} {{ title }}{% endblock %}""")
    (tmp_path / "parts.html").write_text("Approved:")
    (tmp_path / "logo.svg").write_text("<svg/>")
    (tmp_path / "report.css").write_text("header { background: teal }")
    assert cli("report", model, "--template", tmp_path).exit_code == 0
    page = model.with_suffix(".html").read_text(encoding="utf-8")
    assert '<img src="data:image/svg+xml;base64,PHN2Zy8+">' in page
    assert "background: teal" in page
    assert words(page).endswith("Approved: m")
    assert f"parts.html {hashlib.sha256(b'Approved:').hexdigest()}" in words(page)
    assert "would overwrite" in cli("report", model, "--template", tmp_path, "-o", tmp_path / "report.html").stderr


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("{% blok footer %}", "unknown tag 'blok'"),
        ("{% block footer %}{{ signer }}{% endblock %}", "'signer' is undefined"),
        ("{% block logo %}{{ image('none.png') }}{% endblock %}", "there is no none.png"),
        ("{% block logo %}{{ image('a.exe') }}{% endblock %}", "is not a PNG"),
    ],
)
def test_a_faulty_template_is_an_error_at_its_line(line, complaint, model, tmp_path, cli):
    (tmp_path / "report.html").write_text('{% extends "reldsl/report.html" %}\n' + line)
    outcome = cli("report", model, "--template", tmp_path)
    assert outcome.exit_code == 2
    assert "report.html:2:1: error" in outcome.stderr
    assert complaint in outcome.stderr
    assert not model.with_suffix(".html").exists()


def test_a_folder_without_a_template_is_refused(model, tmp_path, cli):
    assert "there is no report.html and no report.css" in cli("report", model, "--template", tmp_path / "no").stderr


def test_watch_rebuilds_on_each_save_and_outlasts_an_error(model):
    library = model.with_name("library.rel")
    library.write_text("let life = = 100 h")
    model.write_text('include "library.rel"\n' + MODEL.replace("100 h", "life"))
    command = [sys.executable, "-u", "-m", "reldsl", "report", "--watch", model]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        (guard := threading.Timer(120, process.kill)).start()

        def until_it_waits():
            return "".join(takewhile(lambda line: not line.startswith("Watching"), process.stdout))

        try:
            assert "error" in until_it_waits()
            for life in ("200 h", "3000 h"):
                library.write_text(f"let life = {life}")
                assert "Wrote" in until_it_waits()
                assert f"mttf(a) {life}" in words(model.with_suffix(".html").read_text(encoding="utf-8"))
        finally:
            guard.cancel()
            process.kill()


def test_verification_is_included_and_a_disagreement_fails(model, cli, monkeypatch):
    assert cli("report", model, "--verify").exit_code == 0
    page = model.with_suffix(".html").read_text(encoding="utf-8")
    ((*_, computed, simulated, low, high, _, verdict),) = downloaded(page, "data-verification")
    assert low < min(computed, simulated) <= max(computed, simulated) < high
    assert (computed, verdict) == (pytest.approx(100), "agrees")
    monkeypatch.setattr(MeanLife, "finish", lambda self, total: total._replace(value=2 * total.value))
    assert cli("report", model, "--verify").exit_code == 1
    assert "Agree: 0. Disagree: 1." in words(model.with_suffix(".html").read_text(encoding="utf-8"))


def test_a_simulated_figure_has_its_interval(model):
    model.write_text(MODEL.replace("mttf(a)", "mttf(a, method = simulate, runs = 10000)"))
    low, high = map(float, re.search(r"95% interval (\S+) – (\S+) h", words(report_of(model))).groups())
    # An exponential's deviation equals its mean.
    assert high - low == pytest.approx(2 * 1.96 * 100 / 10000**0.5, rel=0.1)
    assert "Прогонов: 10 000, затравка 0; 95%-й интервал от" in words(report_of(model, lang="ru"))


def test_ten_thousand_elements_make_a_small_page(html_of):
    elements = (f"element e{n} {{ life = weibull(shape = 1.5, scale = {9000 + n} h) }}" for n in range(10_000))
    pairs = (f"block b{n} = parallel(e{2 * n}, e{2 * n + 1})" for n in range(5000))
    page = html_of("\n".join([*elements, *pairs, f"system s = series({', '.join(f'b{n}' for n in range(5000))})"]))
    assert len(page.encode()) < 15e6
    assert "Where is it weakest? e0" in words(page)
