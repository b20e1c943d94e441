"""Each card has a colour of its own, so a picture shows whether it is of that card and nothing else."""

from contextlib import closing
from io import BytesIO

import pytest
from loopback_web import loopback_web
from PIL import Image, ImageColor
from run_support import declare_plugin

from xray_core.accounts.access import Access
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.study.records import AccountRecord
from xray_core.workers.jobs import Job, run_job

pytestmark = pytest.mark.browser


def card(colour, style=""):
    return (
        f'<div class=card id={colour} style="width:200px; height:100px; background:{colour}; {style}"></div>'
    )


GAP = "<div style='height: 2500px'></div>"
PAGES = {
    "/": f"""<meta name=viewport content="width=device-width"><body class=card id=page>
        <nav style="position: fixed; inset: 0; height: 50px; background: black">Owner</nav>
        {card("pink")}{card("red")}{card("gray")}{card("tan", "display: none")}
        {card("white", "width: 100%; height: 95vh")}{GAP}
        <x-card><template shadowrootmode=open>{card("green")}</template></x-card>
        <div style="display: flex; width: 250px; overflow: hidden">
          {card("orange", "flex: none")}{card("purple", "flex: none")}</div>{GAP}
        <iframe src="@B/outer" height=200 style="border: 9px solid; padding: 7px"></iframe>{GAP}
        <div class=card id=teal style="width: 200px; height: 100px; overflow: hidden; white-space: nowrap">
          <iframe src="@C/filled" width=200 height=100 frameborder=0></iframe>
          <img src=/hang?next-slide loading=lazy width=200 height=100></div>
        <div class=card id=yellow style="width: 200px">
          <img src=/hang loading=lazy width=200 height=100></div>""",
    "/outer": "<iframe src='@C/inner' width=250></iframe>",
    "/inner": card("blue"),
    "/filled": "<body style='margin: 0; overflow: hidden'>"
    "<img src=/slow.svg loading=lazy width=200 height=100>",
    "/slow.svg": '<svg xmlns="http://www.w3.org/2000/svg" style="background: teal"/>',
}


@pytest.fixture
def resources(tmp_path, monkeypatch):
    declare_plugin(tmp_path, "gallery", "gallery_plugin")
    monkeypatch.syspath_prepend(tmp_path)
    with loopback_web(PAGES) as web:
        options = {"site": web.A}
        access = Access(
            study_id="t", folder=tmp_path, service="gallery", options=options, browser=True, pace=0
        )
        with closing(Resources(access, LocalPace())) as resources:
            yield resources


@pytest.mark.parametrize("levels", [{}, {"device": "iphone"}])
def test_each_new_output_gets_a_picture_of_its_own_card(resources, levels):
    job = Job(
        "collect_outputs", AccountRecord("a01", levels=levels), pictured=frozenset({"gray"}), outlined=True
    )
    result = run_job(resources, job)
    assert not result.failure
    (collected,) = result.pages
    assert set(collected.pictures) == {"red", "green", "orange", "purple", "blue", "teal"}
    for colour, data in collected.pictures.items():
        picture = Image.open(BytesIO(data))
        assert picture.size == ((600, 300) if levels else (200, 100)) and len(data) < 10_000
        inside = picture.crop((3, 3, picture.width - 3, picture.height - 3))
        for extremes, expected in zip(inside.getextrema(), ImageColor.getrgb(colour), strict=True):
            assert extremes == pytest.approx((expected, expected), abs=40), colour
    assert "data-xray-node" not in collected.page.body
    assert not any(output.anchor for output in collected.reading.outputs)
    assert result.browser["version"][0].isdigit()
    assert result.browser["third_party_cookies"] == ("by device" if levels else "allowed")
    shot = Image.open(BytesIO(collected.screenshot)).convert("RGB")
    assert shot.height > 5000
    scale = 3 if levels else 1
    column = [shot.getpixel((100 * scale, y)) for y in range(shot.height)]
    # The blue card is in another site's frame, far out of view.
    assert sum(blue > 230 and red < 25 for red, _, blue in column) > 80 * scale
    assert [shot.getpixel((x * scale, 150 * scale)) for x in (206, 100)] == [(230, 0, 126), (255, 0, 0)]
