import gzip
import json
from email.message import EmailMessage

import pytest

from xray_core.errors import XRayError
from xray_core.files.pages.saved import PAGE_LIMIT, check_page, decode_page, read_page

RUSSIAN = "Палатка туристическая двухместная с тамбуром, доставка завтра по всей стране"


def read(tmp_path, data):
    (tmp_path / "page").write_bytes(data)
    return read_page(tmp_path / "page")


@pytest.mark.parametrize(
    ("title", "declared", "actual"),
    [
        ("Café 5 €", "utf-8", "utf-8"),
        ("Café 5 €", "utf-8", "utf-16"),
        ("Café 5 €", "ISO-8859-1", "cp1252"),
        ("Café 5 €", "windows-1252", "utf-8-sig"),
        ("Café 5 €", "utf-16", "utf-8"),
        ("Café 5 €", "hex", "cp1252"),
        ("テント①", "Shift_JIS", "cp932"),
        ("テント", "Shift_JIS", "utf-8-sig"),
        (RUSSIAN, "koi8-r", "koi8-r"),
        (RUSSIAN, "no-such-charset", "cp1251"),
    ],
)
def test_charsets(tmp_path, title, declared, actual):
    page = f'<html><meta charset="{declared}"><title>{title}</title></html>'
    assert read(tmp_path, page.encode(actual)) == page


def test_fetched_pages_follow_the_header_then_the_markup_and_never_fail():
    page = f'<meta charset="koi8-r">{RUSSIAN}'
    assert decode_page(page.encode("cp1251"), "windows-1251") == page
    assert decode_page(page.encode("koi8-r"), None) == page
    assert decode_page("Café 5 €".encode()[:-1], "utf-8").startswith("Café 5 ")
    assert decode_page(b"%PDF-\xff", "utf-8") == "%PDF-\ufffd"


def test_a_page_that_declares_nothing_is_utf8_and_other_formats_are_refused(tmp_path):
    assert read(tmp_path, "<p>5 €</p>\r\n".encode()) == "<p>5 €</p>\n"
    for data, cause in {b"%PDF-1.7": "PDF", bytes(range(256)): "binary"}.items():
        with pytest.raises(XRayError, match=cause):
            read(tmp_path, data)


def test_gzip(tmp_path):
    packed = gzip.compress('{"title": "Café"}'.encode())
    assert json.loads(read(tmp_path, packed)) == {"title": "Café"}
    with pytest.raises(XRayError, match="cut-off gzip"):
        read(tmp_path, packed[:-9])
    with pytest.raises(XRayError, match="once unpacked, is larger"):
        read(tmp_path, gzip.compress(bytes(PAGE_LIMIT + 1), 1))


def test_mhtml(tmp_path):
    archive = EmailMessage()
    archive["From"] = "Saved by a browser"
    archive.set_content('<p class="a">Café</p>', subtype="html", cte="quoted-printable")
    archive.add_related("<p>a frame</p>", subtype="html")
    assert read(tmp_path, archive.as_bytes().replace(b"\n", b"\r\n")).strip() == '<p class="a">Café</p>'


ORDINARY = {
    "unclosed items": "<ul>" + "<li><p>x" * 12_000,
    "unclosed terms": "<dl>" + "<dt>a<dd>b" * 6_000,
    "unclosed cells": "<table>" + "<tr><td><a href=x>a<td>b" * 6_000,
    "void elements": "<br><IMG src=x><input>" * 6_000,
    "closed by a parent": "<div><span>x</div>" * 12_000,
    "drawing": "<svg>" + '<path d="M0 0"/>' * 12_000,
    "script": "<script>" + "if(a<b)c='<div>';" * 12_000 + "</script>",
    "long script": "<script>a<b;" + "c = d " * 12_000 + "</script>",
    "comment": "<!--" + "<div>" * 12_000 + "-->",
    "attribute": '<p title="' + "> <div>" * 12_000 + '">',
    "brackets in strings": json.dumps({"a": ['\\"[[{' * 300, "\\"] * 3}),
    "deepest HTML": "<div>" * 10_000,
    "deepest JSON": "[" * 200 + "]" * 200,
}
EXCESSIVE = {
    "one too deep": ("<div>" * 10_001, "nested more than 10,000"),
    "closed again": ("<b>" * 20_000 + "</b>" * 20_000, "nested"),
    "slash ignored in HTML": ("<div/>" * 20_000, "nested"),
    "stray end tags": ("<div></span>" * 40_000, "nested"),
    "items in terms": ("<li><dd>" * 20_000, "nested"),
    "busy at depth": ("<span>" * 9_000 + "</x>" * 60_000, "deeply nested"),
    "options": ("<select>" + "<option>x" * 40_000, "drop-down"),
    "attributes": ("<p " + "a=1 " * 6_000 + ">", "5,000 attributes"),
    "tags": ("<br>" * 1_000_001, "1,000,000 tags"),
    "arrays": ("[" * 201 + "]" * 201, "JSON is nested more than 200"),
    "objects behind strings": ('{"}\\"}":' * 300, "JSON is nested"),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_pages_pass(tmp_path, name):
    assert read(tmp_path, ORDINARY[name].encode()) == ORDINARY[name]


@pytest.mark.parametrize("name", EXCESSIVE)
def test_pages_past_a_limit(name):
    page, cause = EXCESSIVE[name]
    with pytest.raises(XRayError, match=f"^the page .*{cause}"):
        check_page(page, "the page")


def test_page_size():
    with pytest.raises(XRayError, match="limit of 32 MB"):
        check_page("x" * (PAGE_LIMIT + 1), "the page")
