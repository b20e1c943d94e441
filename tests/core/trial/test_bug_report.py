import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from run_support import refusal, succeeds

from xray_core.testing import xray
from xray_core.trial.redaction import Redactor

PRIVATE = {
    "Zoë": "<h1>Hello, Zo&euml; Quill</h1>",
    "zq@post.example": "<a href='mailto:zq@post.example'>mail</a>",
    "s3cr3t": "<input type=hidden name=x value=s3cr3t>",
    "m3t4": '<meta content="m3t4" name="x">',
    "dear diary": "<textarea>dear diary</textarea>",
    "t0k3n": '<script type="application/json">{"accessToken": "t0k3n", "title": "Tent"}</script>',
    "n3st3d": r'<script nonce=abc>load("{\"csrf\":\"n3st3d\"}")</script>',
    "4ttr": '<p data-state="{&quot;sessionId&quot;:&quot;4ttr&quot;}">',
    "qu3ry": '<a href="/next?page=2&amp;sid=qu3ry">',
    "8675309": "<p data-x='{\"userId\": 8675309}'>",
    "9f86d081884c7d659a2feaa0c55ad015": "<img src=/p/9f86d081884c7d659a2feaa0c55ad015.gif>",
    "203.0.113.7": "<!-- served to 203.0.113.7 -->",
    "7946": "<p>Call +44 20 7946 0958</p>",
    "4111": "<p>4111 1111 1111 1111</p>",
}
KEPT = '<div class="card w" data-author="Ann"><a href="/p/two-person-tent-a-long-name-of-2024">$1,299.00</a>'


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_a_saved_page_loses_what_is_private_and_keeps_its_markup(tmp_path):
    page, out = tmp_path / "page.html", tmp_path / "bundle.zip"
    page.write_text("".join(PRIVATE.values()) + KEPT + "<script>kiosk's own</script>", encoding="utf-8")
    command = ("bug-report", page, "--service", "kiosk", "--out", out, "--hide", "zoë quill")
    said = succeeds(*command, "--url", "https://shop.example/?token=qu3ry").stdout
    files = unpacked(out)
    assert sorted(files) == ["about.json", "page-1.html"] and all(name in said for name in files)
    assert not [word for word in [*PRIVATE, "kiosk's own"] if word in "".join([*files.values(), said])]
    assert KEPT in files["page-1.html"] and '"title": "Tent"' in files["page-1.html"]
    assert "email addresses (1)" in said and "read it before you share it" in said
    assert "nothing is overwritten" in refusal(*command)


def test_a_trial_and_a_study_give_their_unreadable_pages(tmp_path, study, undisturbed):
    accounts, folder = tmp_path / "accounts.txt", tmp_path / "trial"
    accounts.write_text("Offer 1\nb\nc\nd\ne\nf\ng\nh\n")  # a name that the pages show
    changed = ("--service", "kiosk", "--sandbox", "card=div", "--accounts", accounts)
    xray("try", *changed, "--out", folder)
    assert "xray bug-report" in xray("run", *changed, "--no-matching", "--study", study).stderr
    for source in (folder, study):
        out = tmp_path / f"{source.name}.zip"
        succeeds("bug-report", source, "--out", out)
        files = unpacked(out)
        about = json.loads(files["about.json"])
        assert about["service"] == "kiosk" and about["pages"][0]["state"] == "unrecognised"
        assert "<div id=" in files["page-1.html"] and "Offer 1" not in "".join(files.values())
    assert "no page that could not be read" in refusal("bug-report", undisturbed)
    assert "neither a study" in refusal("bug-report", tmp_path)


@pytest.mark.parametrize(
    "record",
    ["", "[]", '{"pages": [{"state": "ok", "file": "../secret"}], "service": "kiosk", "options": {}}'],
)
def test_a_damaged_record_is_refused(record, tmp_path):
    (tmp_path / "try.json").write_text(record)
    assert "try.json" in refusal("bug-report", tmp_path)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.text("ab1 \"'\\/<>&=:é\n", min_size=1), st.booleans())
def test_json_stays_json_without_its_secret(secret, nested):
    document = json.dumps({"token": f"{secret}zz", "user_id": 12, "price": 3.5})
    text = Redactor([]).text(json.dumps([document]) if nested else document)
    read = json.loads(json.loads(text)[0] if nested else text)
    assert read == {"token": "REDACTED", "user_id": 0, "price": 3.5}
