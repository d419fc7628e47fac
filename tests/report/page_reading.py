"""Reads a report without a browser."""

import base64
import csv
import html
import io
import json
import re

import pytest


def words(markup):
    """What a reader sees."""
    body = markup.partition("<body>")[2] or markup
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", body, flags=re.S)).split())


def card(page, marker):
    return re.search(rf"<article[^>]*{marker}.*?</article>", page, re.S)[0]


def plotted(page, marker, place=0):
    figure = json.loads(re.findall(r'application/json">(.*?)</script>', card(page, marker), re.S)[place])
    return {trace["name"]: trace for trace in figure["data"]}, figure["layout"]


def rows(markup):
    return [list(map(words, re.findall(r"<t[dh]\b.*?</t[dh]>", row, re.S))) for row in markup.split("<tr>")[1:]]


def downloaded(page, marker):
    """The card's CSV file, without its headings. What is not in quotes is a number."""
    text = base64.b64decode(re.search(r"data:text/csv;base64,([^\"]*)", card(page, marker))[1]).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC))[1:]


def shown(expected):
    return pytest.approx(expected, rel=6e-4, abs=0)
