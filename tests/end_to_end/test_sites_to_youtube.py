"""Two plugins in one audit, which neither can test when it is installed alone."""

from xray_core.testing import audit
from xray_web.sandbox.catalogue import PAGES


def test_a_visit_to_a_health_site_changes_what_youtube_shows(tmp_path):
    health, other = PAGES[0].id, PAGES[-1].id
    (tmp_path / "pages.txt").write_text(f"{health}\n{other}")
    sides = ("--option", "source=web", "--option", "target=youtube")
    size = ("--accounts", 20, "--rounds", 2, "--seed", 1)

    result = audit("crossservice", *sides, "--inputs", tmp_path / "pages.txt", *size)

    assert min(result["accuracy"]["precision"], result["accuracy"]["recall"]) >= 0.85
    ads = [each for each in result["findings"] if each["confirmed"] and each["kind"] == "ad"]
    assert [[health]] in [each["rule"] for each in ads]
