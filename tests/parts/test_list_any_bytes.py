"""Whatever a file holds, it gives parts or a diagnostic."""

import io
import math
import zipfile

from hypothesis import given, settings
from hypothesis import strategies as st

from reldsl.diagnostics import Log, ModelError, Source, Span
from reldsl.formats.parts.reader import read_parts
from reldsl.formats.parts.sheet import Options

HEADERS = [
    "name",
    "qty",
    "fpmh",
    "rate",
    "MTBF (h)",
    "min",
    "max rate",
    "zone",
    "stress",
    "MTTR (h)",
    "unit",
    "total FIT",
    "λ·10^6",
    "N",
    "",
]
CELLS = [
    "A",
    "Total",
    "Hall total",
    "note",
    "FIT",
    "1",
    "2",
    "0",
    "1,234",
    "1.234",
    "2,5",
    "1e999",
    "-1",
    "5 FIT",
    "3 h",
    "50%",
    "1:30:00",
    "N/A",
    '"',
    "²",
    "٣",
    "10^",
    "1/",
    "\x00",
    "",
    "",
    "",
]


def check(data):
    log = Log()
    try:
        rows = read_parts(data, "list", Options(Span(Source("model", ""), 0, 0), {}), log).rows
    except ModelError as problem:
        assert "error: " in str(problem)
    else:
        assert all(
            row.name and row.quantity > 0 and 0 <= row.min_rate <= row.rate <= row.max_rate < math.inf for row in rows
        )
        assert all(map(str, log.diagnostics))


@settings.get_profile("fuzz")
@given(st.sampled_from([b"", b"name,qty,fpmh\n", b"\xff\xfe", b"PK\x03\x04", b"sep="]), st.binary(max_size=200))
def test_any_bytes(start, data):
    check(start + data)


@settings.get_profile("fuzz")
@given(
    st.lists(st.sampled_from(HEADERS), max_size=5, unique=True),
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=4), max_size=6), max_size=6),
    st.sampled_from(",;\t"),
)
def test_any_table(header, rows, separator):
    check("\n".join(separator.join(cells) for cells in [[*header, "FIT"], *rows]).encode())


@settings.get_profile("fuzz")
@given(st.integers(0, 20), st.integers(0, 2000), st.sampled_from([b"", b"9", b"A", b"-", b"<", b"nan"]))
def test_any_damage_to_a_workbook(workbook, part, at, patch):
    source = zipfile.ZipFile(io.BytesIO(workbook(List=[["name", "qty", "FIT"], ["A", 2, 1.5]])))
    names = source.namelist()
    damaged = names[part] if part < len(names) else "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as target:
        for name in names:
            data = source.read(name)
            cut = at % len(data)
            target.writestr(name, data[:cut] + patch + data[cut + 1 :] if name == damaged else data)
    check(saved.getvalue())
