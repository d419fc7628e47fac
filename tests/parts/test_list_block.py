import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import reldsl

LIST = "name,quantity,rate (fpmh),supplier\nA,3,10,x\nB,1,20,y\n"


def hazards(model):
    rows = model.compute("breakdown(site, at = 1 h)").to_dict()["rows"]
    return {row["name"]: round(1e6 * row["hazard"], 9) for row in rows}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("Hall,A,1\nYard,B,2\n HALL ,C,4", {"Hall": 5, "Yard": 2}),
        ("Hall,A,1\n,B,2\nYard,C,4\n,D,8", {"Hall": 3, "Yard": 12}),
        ("Hall,,\n,A,1\n,B,2\nHall total,,3\nYard,,\n,C,4", {"Hall": 3, "Yard": 4}),
        ("Hall,A,1\nHall,B,2\n,C,4", {"Hall": 3, "(no zone)": 4}),
        (",A,1\n,B,2", {"A": 1, "B": 2}),
    ],
)
def test_direct_members(body, expected, load_list):
    assert hazards(load_list("Security zone,name,fpmh\n" + body)) == expected


@pytest.mark.parametrize("rows", [2, 300])
def test_each_row_is_its_own_triangle(rows, load_list):
    """Long lists take another way through the plan."""
    body = "".join(f"P,2,{at},{2 * at},{4 * at},1.5,Z{at % 7}\n" for at in range(1, rows + 1))
    model = load_list("name,qty,FIT min,rate (FIT),max rate,stress,zone\n" + body)
    least = 2 * 1.5 * rows * (rows + 1) / 2 * 1e-9
    cuts = model.compute("mttf(site)").cuts
    assert cuts[0][1:] == pytest.approx((1 / (4 * least), 1 / least), rel=1e-8)
    assert cuts[5][1:] == pytest.approx((1 / (3 * least), 1 / (1.5 * least)), rel=1e-8)
    assert model.compute("reliability(site, at = 1 y, failures = gradual)").value == 1


@pytest.mark.parametrize(
    "header", ["MTBF min (h),MTBF (h),MTBF max (h)", "Worst-case MTBF,MTBF (h),Best MTBF", "min,MTBF (h),max"]
)
def test_least_mtbf_is_the_greatest_rate(header, load_list):
    model = load_list(f"name,{header}\nA,100,200,500")
    assert model.compute("mttf(site)").cuts[0][1:] == pytest.approx((100, 500))


def test_repair_and_crews(load_list):
    text = "name,qty,rate (1/h),repair time (min)\nA,2,0.1,120"
    ratio = 0.1 * 2
    assert load_list(text).compute("availability(site)").value == pytest.approx(1 / (1 + ratio) ** 2)
    one_crew = load_list(text, "crews = 1").compute("availability(site)").value
    assert one_crew == pytest.approx(1 / (1 + 2 * ratio + 2 * ratio**2))


@pytest.mark.parametrize(("block", "lives"), [("parallel", 1.5), ("standby", 2)])
def test_two_calls_are_two_sets_of_parts(block, lives, model_file):
    model_file(LIST, "list.csv")
    model = reldsl.loads(f'system pair = {block}(parts("list.csv"), parts("list.csv"))')
    assert model.compute("mttf(pair)").value == pytest.approx(lives / 50e-6)


def test_path_is_relative_to_the_model_and_the_file_is_recorded(model_file):
    Path("plant").mkdir()
    model_file(LIST, "plant/list.csv")
    model = reldsl.load(model_file('let file = "list.csv"\nsystem site = parts(file)', "plant/site.rel"))
    assert model._program.graph.inputs == {Path("plant/list.csv").resolve(): hashlib.sha256(LIST.encode()).hexdigest()}
    with pytest.raises(reldsl.ModelError, match="would overwrite"):
        model.report("plant/list.csv")
    assert Path("plant/list.csv").read_text() == LIST


@pytest.mark.parametrize(
    ("call", "says"),
    [
        ('parts("lst.csv")', "did you mean `list.csv`?"),
        ('parts(".")', "not a file"),
        ("parts()", "the path of one file"),
        ("parts(list)", "double quotes"),
        ('parts("list.csv", rate = 5)', "takes a string"),
    ],
)
def test_wrong_call(call, says, model_file, cli):
    model_file(LIST, "list.csv")
    outcome = cli("check", model_file(f"system site = {call}"))
    assert outcome.exit_code == 2
    assert says in outcome.stderr


@pytest.mark.parametrize("command", ["run", "check", "report", "explain"])
def test_every_command_says_what_was_read(command, load_list, cli):
    load_list((LIST + "Câble,0,1,z\nTotal,4,,\n").encode("cp1252"))
    outcome = cli(command, "model.rel")
    said = outcome.stdout if command == "explain" else outcome.stderr
    assert outcome.exit_code == 0
    for words in ("`rate (fpmh)` as rate in fpmh", "not used: `supplier`", "of 0: row 4", "totals: row 5", "1252"):
        assert words in said


def test_names_stay_text(model_file, cli):
    name = "<img src=x onerror=a()> [bold]\x1b[31m"
    model_file(f"name,fpmh,{name}\n{name},2,x\n", "list.csv")
    model = model_file('system site = parts("list.csv")\ncompute shares = breakdown(site, at = 1 h)')
    assert json.loads(cli("run", model, "--json").stdout)["results"]["shares"]["rows"][0]["name"] == name
    printed = cli("report", model).output
    assert "\x1b" not in printed
    assert "<img src=x" not in Path("model.html").read_text(encoding="utf-8")


def test_text_list_does_not_import_openpyxl(load_list):
    load_list(LIST)
    code = "import sys, reldsl; reldsl.load('model.rel'); sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
