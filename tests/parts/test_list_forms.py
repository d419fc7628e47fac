"""One list in the forms that people save it in. Its rate is 1200 × 1.5 + 16 × 14 + 2 × 25 = 2074 fpmh."""

import pytest

RATE = pytest.approx(2074, rel=1e-12)
HEAD = "name,quantity,rate (fpmh)\n"
BODY = "Detector,1200,1.5\nCamera,16,14\nController,2,25\n"
CLEAN = HEAD + BODY
RUSSIAN = (
    "Наименование;Кол-во, шт.;λ, 10^-6 1/ч\nИзвещатель;1 200;1,5\nКамера;16;14\nКонтроллер;2;25\nИтого;1 218;40,5\n"
)

FORMS = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "quoted": '"name","quantity","rate (fpmh)"\n"Detector, ""A""\nsmoke","1,200","1.5"\nCamera,16,14\nController,2,25',
    "thousands with points": "name;qty;fpmh\nDetector;1.200;1,5\nCamera;16;14\nController;2;25",
    "thousands with spaces": CLEAN.replace("1200", "1\u00a0200"),
    "upper case": CLEAN.upper(),
    "title": "Site A, issue 3\nName,Site A,MTBF,5000\n\n" + CLEAN,
    "empty rows and columns": "\n,,,\n" + "".join(f",{line}\n,,,\n \n" for line in CLEAN.splitlines()),
    "total": CLEAN + "TOTAL:,1218,40.5\n",
    "total called otherwise": CLEAN + "All parts,1218,2074\n",
    "numbered notes": CLEAN + "\nNotes\n1,From the vendor\n",
    "total on top": HEAD + "Total,1218,2074\n" + BODY,
    "total without a label": CLEAN + ",1218,2074\n",
    "total with more words": CLEAN + "Total failure rate,,2074\nSystem MTBF (h),,482\n",
    "subtotals": HEAD + "Detector,1200,1.5\nHall total,1200,1800\nCamera,16,14\nController,2,25\nSubtotal B,18,274\n",
    "repeated header": HEAD + BODY.replace("Camera", HEAD.upper() + "Camera"),
    "notes": CLEAN + "\nRates are at 40 °C, ground, benign\nChecked by:,,QA\nRevision:,3\n* estimate\n",
    "quantity of 0": CLEAN + "Not fitted,0,N/A\n",
    "units row": "name,quantity,rate\n,pcs,fpmh\n" + BODY,
    "two rows of header": "Part,,Failure rate,\nName,Qty,fpmh,Source\n" + BODY,
    "units in cells": "name,qty,rate\nDetector,1200 pcs,1500 FIT\nCamera,16,14e-6 /h\nController,2,25 fpmh",
    "unit column": "name,qty,rate,unit\nDetector,1200,1500,FIT\nCamera,16,14e-6,1/h\nController,2,25,fpmh",
    "total rate": "name,qty,Total rate (fpmh),Unit rate (fpmh)\nA,1200,1800,1.5\nB,16,224,14\nC,2,50,25\n,,2074,",
    "rate or MTBF": "name,qty,rate (fpmh),MTBF (h)\nDetector,1200,1.5,666667\nCamera,16,14,\nController,2,,40000",
    "numbered": "No.,Item,Description,Qty,fpmh\n1,10,Detector,1200,1.5\n2,20,Camera,16,14\n3,30,C,2,25\nTotal,,,1218,",
    "column numbers": HEAD + "1,2,3\n" + BODY,
    "Russian": RUSSIAN,
    **{page: RUSSIAN.replace("λ", "Интенсивность отказов").encode(page) for page in ("cp1251", "cp866", "koi8-r")},
    "a Russian total alone": (CLEAN + "ИТОГО,1218,40\n").encode("cp866"),
    "German": ("Bezeichnung,Stückzahl,Ausfallrate [1/Mio. h]\n" + BODY + "Summe,1218,40").encode("cp1252"),
    "French": ("Désignation,Qté,Taux de défaillance (10-6/h)\n" + BODY + "Total général,1218,40").encode("mac-roman"),
    "Spanish": "Nombre,Cantidad,Tasa de fallos (por millón de horas)\n" + BODY + "Suma,1218,40",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rate(form, rate_of, load_list):
    assert rate_of(FORMS[form]) == RATE
    assert load_list(FORMS[form]).warnings == ()


@pytest.mark.parametrize(
    ("header", "per_hour"),
    [
        ("FIT", 2e-9),
        ("FailureRate_FIT", 2e-9),
        ("Failure Rate [1/h]", 2),
        ("λ (h⁻¹)", 2),
        ("λi·10⁶, 1/ч", 2e-6),
        ("Интенсивность отказов λ, ×10-6 ч-1", 2e-6),
        ("Failure rate per million hours", 2e-6),
        ("Failures per 1,000,000 hrs", 2e-6),
        ("Failure rate (x1E-6/hr)", 2e-6),
        ("Failure rate per unit (FIT, 1e-9/h)", 2e-9),
        ("Failure rate at 40 °C (FIT)", 2e-9),
        ("Annual failure rate", 2 / 8760),
        ("failures/year", 2 / 8760),
        ("rate (%/1000 h)", 2e-5),
        ("MTBF (years)", 1 / 17520),
        ("mtbf_hours", 1 / 2),
        ("Mean time between failures (MTBF), h", 1 / 2),
        ("Наработка на отказ, тыс. ч", 1 / 2000),
    ],
)
def test_unit_in_the_header(header, per_hour, rate_of):
    assert rate_of(f"name;{header}\nA;2") == pytest.approx(1e6 * per_hour, rel=1e-12)


@pytest.mark.parametrize(
    "header",
    ["rate", "rate (h)", "rate (per 1000 cycles)", "rate (10E-6/h)", "rate/106 h", "rate (FIT) x1000", "MTBF (1/h)"],
)
def test_doubtful_unit_is_refused(header, refusal):
    assert "unit" in refusal(f"name;{header}\nA;2")


@pytest.mark.parametrize(
    ("header", "unit", "per_hour"),
    [
        ("rate", "FIT", 2e-9),
        ("rate", '"1/h"', 2),
        ("rate", "1 /h", 2),
        ("rate", "/h", 2),
        ("rate (1/year)", "1 /y", 2 / 8760),
        ("rate", "1e-6 /h", 2e-6),
        ("λ·10^6", "/h", 2e-6),
        ("mtbf", "h", 1 / 2),
    ],
)
def test_unit_option(header, unit, per_hour, rate_of):
    assert rate_of(f"name,{header}\nA,2", f"unit = {unit}") == pytest.approx(1e6 * per_hour, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "options", "rate"),
    [
        ("name;fpmh\nA;1,234\nB;0,5", "", 1.734),
        ("name;fpmh\nA;1,234\nB;0.5", "", 1234.5),
        ("name;fpmh;stress\nA;1.234;0,5", "", 617),
        ("name,fpmh\nA,1.234", "", 1.234),
        ('name,mtbf (h)\nA,"50,000"', "", 20),
        ("name;qty;fpmh\nA;1,234;1", "", 1234),
        ("name;fpmh\nA;1,234", 'decimal = ","', 1.234),
        ("name;fpmh\nA;1,234", 'decimal = "."', 1234),
        ("name;rate (1/h)\nA;1,2·10⁻⁶\nB;1,200E-06", "", 2.4),
        ("name;fpmh\nA;12'500.5\nB;1.000.000", "", 1012500.5),
    ],
)
def test_decimal_mark_that_is_settled(text, options, rate, rate_of):
    assert rate_of(text, options) == pytest.approx(rate, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("name;fpmh\nA;1,234", "", "row 2, column B (`fpmh`): `1,234` may be 1.234 or 1234"),
        ("name\tfpmh\nA\t1.234", "", "`decimal = "),
        ('name,fpmh\nA,"1,234"', "", "may be 1.234 or 1234"),
        ("name;fpmh\nA;1,234\nB;1,5\nC;2.5", "", "may be 1.234 or 1234"),
        ("name;qty;fpmh\nA;1.000;2", "", "may be 1 or 1000"),
        ("name;fpmh\nA;1,5", 'decimal = "."', "not a number with a decimal point"),
        (CLEAN + "Lock,2,1,5", "", "row 5, column D: it has 4 cells"),
        ("name,qty,fpmh,note\nA,1,1,5,\nB,1,2,5,", "", "it has 5 cells"),
        (CLEAN + "Lock,2,N/A", "", "list.csv:5:8: error: row 5, column C (`rate (fpmh)`): `N/A` is not a number"),
        (CLEAN + "Lock,N/A,N/A", "", "row 5, column B"),
        (CLEAN + "\nLock,N/A,N/A", "", "row 6, column B"),
        (CLEAN + "\nLock,2", "", "it is empty"),
        ("name,qty (thousands),fpmh\nA,2,1", "", "not a plain count"),
        (CLEAN + "Lock,2,", "", "it is empty"),
        (CLEAN + "Lock,,2", "", "it is empty"),
        (CLEAN + "Lock,2,-1", "", "negative"),
        (CLEAN + "Lock,2,1-3", "", "row 5, column C"),
        (CLEAN + "Lock,2,1e999", "", "out of range"),
        (CLEAN + "Lock,2.5,1", "", "not a whole number"),
        (CLEAN + "Yhteensä,1218,40.5", "", "the sums of the rows above"),
        (CLEAN + "name,quantity,rate (FIT)\nLock,1,1", "", "row 5"),
        (HEAD + '"Rack,1,2\n' + BODY, "", "a quote opens here"),
        ('name,fpmh,zone\nA,1,"\nB,2,"\nC,3,Hall', "", "a quote opens here"),
        ("name,mtbf (h)\nA,0", "", "cannot be 0"),
        ("name,fpmh,mtbf (h)\nA,1,5000", "", "`mtbf = none`"),
        ("name,rate (FIT),rate (fpmh)\nA,1,2", "", "could be the rate"),
        ("name,qty,total rate (FIT)\nA,2,2", "", "for one part or for the whole row"),
        ("name,fitted,fpmh\nA,4,2", "", '`quantity = "fitted"`'),
        ("name,repair rate (1/h)\nA,2", "", "no header names a failure rate"),
        ("name,fpmh,repair\nA,2,4", "", "`repair_unit = h`"),
        ("name,min rate,rate (FIT)\nA,3,2", "", "above the rate"),
        (CLEAN, "unit = FIT", "is in fpmh, but `unit` says FIT"),
        (CLEAN, "unit = K", "not a unit of rate or time"),
        (CLEAN, 'quantity = "quantty"', "did you mean `quantity`?"),
        (CLEAN, 'encoding = "hex"', "unknown encoding"),
        (CLEAN, 'sheet = "A"', "does not apply"),
        (HEAD, "", "has no parts"),
        ("", "", "is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, options, says, refusal):
    assert says in refusal(text, options)


def test_bad_cells_come_in_one_pass_up_to_a_cap(refusal):
    assert refusal(HEAD + "A,x,y\nB,1,z\n").count("error:") == 3
    many = refusal(HEAD + "A,1,?\n" * 500)
    assert many.count("is not a number") == 20
    assert "more than 20 bad cells" in many
    assert refusal("name,rate\n" + "A,1\n" * 500).count("error:") == 1


def test_a_part_may_be_called_like_a_total(rate_of, load_list):
    text = CLEAN + "Total station,1,6\nTotalizer,1,10\n"
    assert rate_of(text) == pytest.approx(2090)
    assert ["`Total station` is counted" in warning for warning in load_list(text).warnings] == [True]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("name,fpmh\nA,3\n\nAmbient temperature,40", "set apart under the table: row 4"),
        (CLEAN + "Total,1218,\nMargin,1,20", "set apart under the table: row 6"),
        (CLEAN + "# Lock,1,20", "marked like a comment: row 5"),
        ("name,qty,fpmh\nA,1,3\nB,2,5\nC,1,7\nRack,4,20\nD,1,2", "row 5 is counted, but its numbers are the sums"),
        (HEAD + "Hall,,\n" + BODY, "a name but no numbers: row 2"),
    ],
)
def test_doubtful_row_gets_a_warning(text, says, load_list):
    assert [says in warning for warning in load_list(text).warnings] == [True]


def test_options_map_any_column(rate_of):
    text = "Thing,Fitted,Field data [FIT],rate (FIT),stress\nA,4,500,1,high"
    assert rate_of(text, 'name = "thing", quantity = "Fitted", rate = "Field data", stress = none') == pytest.approx(2)
