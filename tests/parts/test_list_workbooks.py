import datetime
import io
import zipfile

import pytest
from openpyxl.styles import Font

ROWS = [["Name", "Qty", "Rate (fpmh)"], ["Detector", 120, 1.234], ["Camera", 16, 14]]
RATE = pytest.approx(120 * 1.234 + 16 * 14, rel=1e-12)
XLSX = {"name": "list.xlsx"}


def rewritten(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved := io.BytesIO(), "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return saved.getvalue()


def test_list_is_found_past_empty_sheets_and_titles(workbook, rate_of):
    rows = [["Site A"], [], *ROWS, ["Total", "=SUM(B4:B5)", "=SUM(C4:C5)"]]
    assert rate_of(workbook(Empty=[], Cover=[["Failure rate"], ["See the next sheet"]], List=rows), **XLSX) == RATE


def test_two_lists_need_a_choice(workbook, rate_of, refusal):
    data = workbook(Old=ROWS[:2], New=ROWS)
    assert "several sheets: `Old`, `New`" in refusal(data, **XLSX)
    assert rate_of(data, 'sheet = "new"', **XLSX) == RATE
    assert "did you mean `New`?" in refusal(data, 'sheet = "Neww"', **XLSX)


def test_hidden_sheet_is_read_only_by_name(workbook, rate_of):
    data = workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), New=ROWS, Old=ROWS[:2])
    assert rate_of(data, **XLSX) == RATE
    assert rate_of(data, 'sheet = "Old"', **XLSX) == pytest.approx(120 * 1.234)


def test_numbers_stored_as_text(workbook, rate_of, refusal):
    assert rate_of(workbook(List=[*ROWS[:2], ["Camera", " 16 ", "14,0"]]), **XLSX) == RATE
    assert "sheet `List`, row 4, column C" in refusal(workbook(List=[*ROWS, ["Lock", 1, "1,234"]]), **XLSX)


def test_formula_counts_by_its_saved_value(workbook, rate_of, refusal):
    data = workbook(List=[*ROWS[:2], ["Camera", "=4*4", 14]])
    assert "the formula `=4*4` was saved without its value" in refusal(data, **XLSX)
    assert rate_of(rewritten(data, b"</f>", b"</f><v>16</v>"), **XLSX) == RATE
    # What a library that cannot calculate saves.
    assert "without its value" in refusal(rewritten(data, b"</f>", b"</f><v>0</v>"), **XLSX)


@pytest.mark.parametrize(("cell", "says"), [(datetime.date(2024, 5, 1), "a date"), (True, "TRUE"), ("#N/A", "#N/A")])
def test_cell_that_is_no_number(cell, says, workbook, refusal):
    assert says in refusal(workbook(List=[*ROWS, ["Lock", 1, cell]]), **XLSX)


def test_formats_that_change_what_a_number_means(workbook, load_list):
    def edit(book):
        book["List"]["B2"].number_format = "0.0%"

    rows = [["Name", "Rate (%/1000 h)", "MTTR (h)"], ["Pump", 0.005, datetime.timedelta(hours=1.5)]]
    model = load_list(workbook(edit, List=rows), **XLSX)
    assert model.compute("mttf(site)").value == pytest.approx(200_000)
    assert model.compute("mttr(site)").value == pytest.approx(1.5)


def test_merged_zones_and_headers(workbook, load_list):
    def edit(book):
        for cells in ("A1:A2", "B1:B2", "C1:E1", "A3:A4"):
            book["List"].merge_cells(cells)

    rows = [["Zone", "Name", "Failure rate, fpmh"], [None, None, "min", "nom", "max"]]
    rows += [["Hall", "A", 1, 2, 3], [None, "B", 2, 3, 4], ["Yard", "C", 5, 5, 5], ["Yard", "D", 5, 5, 5]]
    model = load_list(workbook(edit, List=rows), **XLSX)
    assert model.compute("hazard(site, at = 1 h)").cuts[0][1:] == pytest.approx((13e-6, 17e-6))
    assert [row["name"] for row in model.compute("breakdown(site, at = 1 h)").to_dict()["rows"]] in (
        ["Hall", "Yard"],
        ["Yard", "Hall"],
    )


def test_rows_that_look_deleted_are_counted_with_a_warning(workbook, load_list, rate_of):
    def edit(book):
        book["List"].row_dimensions[2].hidden = True
        book["List"]["A3"].font = Font(strike=True)

    data = workbook(edit, List=ROWS)
    hidden, struck = load_list(data, **XLSX).warnings
    assert "hidden: row 2" in hidden
    assert "struck out: row 3" in struck
    assert rate_of(data, **XLSX) == RATE


def test_other_files_are_refused(workbook, refusal):
    assert "damaged" in refusal(workbook(List=ROWS)[:900], **XLSX)
    assert "old .xls" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600), name="list.xls")
