import io

import pytest
from openpyxl import Workbook

import reldsl


@pytest.fixture
def load_list(model_file):
    """Writes a list, given as text or bytes, and loads a model whose `site` is that list."""

    def load(content, options="", name="list.csv"):
        model_file(content, name)
        return reldsl.load(model_file(f'system site = parts("{name}", {options})\ncompute life = mttf(site)'))

    return load


@pytest.fixture
def rate_of(load_list):
    """The list's failure rate, in failures per million hours."""
    return lambda *arguments, **named: 1e6 * load_list(*arguments, **named).compute("hazard(site, at = 1 h)").value


@pytest.fixture
def refusal(load_list):
    def refuse(*arguments, **named):
        with pytest.raises(reldsl.ModelError) as caught:
            load_list(*arguments, **named)
        return str(caught.value)

    return refuse


@pytest.fixture
def workbook():
    """The bytes of a workbook with these sheets of rows, after `edit` has had it."""

    def make(edit=None, **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(saved := io.BytesIO())
        return saved.getvalue()

    return make
