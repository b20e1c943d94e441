"""Prebid.js runs the auction. The winner is a frame of the exchange's, with another host's frame in it."""

import json
import re
from base64 import b64decode
from collections import defaultdict
from io import BytesIO
from secrets import token_hex
from urllib.parse import urlencode

import pytest
from PIL import Image

from xray_core.testing import audit

# An ad unit, the site whose readers it follows, and the advertiser.
CAMPAIGNS = {"top-ad": ("health", "glucavia"), "rail": ("loans", "clearmoor"), "foot": ("pets", "barkwell")}
COLOURS = {"glucavia": (200, 0, 0), "clearmoor": (0, 200, 0), "barkwell": (0, 0, 200), "fizzwell": (9, 9, 9)}
FRAME = '<body style="margin:0"><iframe src="{}" width="300" height="250" frameborder="0"></iframe>'.format


class AdNetwork:
    def __init__(self, host):
        self.visited, self.clicks = defaultdict(set), []
        self.exchange, self.store = host(self.as_exchange), host(self.as_store)

    def as_exchange(self, visit):
        user = visit.cookies.get("uid") or token_hex(8)
        visit.reply["Set-Cookie"] = f"uid={user}; Max-Age=9999; SameSite=None; Secure"
        if visit.place == "/pixel":
            self.visited[user].add(visit.query["site"])
        elif visit.place == "/bid":
            visit.reply["Access-Control-Allow-Origin"] = visit.headers["Origin"]
            visit.reply["Access-Control-Allow-Credentials"] = "true"
            site, brand = CAMPAIGNS[visit.query["unit"]]
            brand = brand if site in self.visited[user] else "fizzwell"
            ad = FRAME(f"{self.exchange}/render?brand={brand}&auction={token_hex(8)}")
            return json.dumps({"requestId": visit.query["id"], "cpm": 1, "creativeId": brand, "ad": ad})
        elif visit.place == "/render":
            return FRAME(f"{self.store}/creative?{urlencode(visit.query)}")
        else:
            self.clicks.append(visit.path)
        return ""

    def as_store(self, visit):
        if visit.place != "/creative":
            colour = COLOURS[visit.place.strip("/").removesuffix(".svg")]
            return f'<svg xmlns="http://www.w3.org/2000/svg" style="background: rgb{colour}"/>'
        brand, auction = visit.query["brand"], visit.query["auction"]
        landing = f"https://www.{brand}.example/?{urlencode({'click_id': auction})}"
        counted = f"{self.exchange}/r?{urlencode({'url': landing})}"
        click = f"{self.exchange}/c/{auction}?{urlencode({'adurl': counted})}"
        picture = f'<img src="/{brand}.svg?cb={auction}" width="300" height="250">'
        return f'<body style="margin:0;overflow:hidden"><a href="{click}">{picture}</a>'

    def tracked_site(self, name):
        return lambda _: f'<h1>All about {name}</h1><img src="{self.exchange}/pixel?site={name}">'


def colours_of_pictures(report):
    pictures = re.findall(r"data:image/jpeg;base64,([\w+/=]+)", report)
    return [Image.open(BytesIO(b64decode(each))).resize((1, 1)).getpixel((0, 0)) for each in pictures]


@pytest.mark.browser
def test_ads_are_put_down_to_the_right_sites_with_pictures_and_no_click(host, live, tmp_path):
    network = AdNetwork(host)
    publisher = host(lambda visit: visit.page("publisher.html", EXCHANGE=network.exchange))
    sites = {brand: host(network.tracked_site(site)) + "/" for site, brand in CAMPAIGNS.values()}
    (tmp_path / "sites.txt").write_text("\n".join(sites.values()))
    options = ("--option", f"read={publisher}", "--option", "stay=0", "--option", "patience=20")

    result = audit("web", *live, *options, "--inputs", tmp_path / "sites.txt", "--accounts", 12)

    findings = {finding["output"].partition(".")[0]: finding for finding in result["findings"]}
    assert len(result["findings"]) == len(COLOURS) and set(findings) == set(COLOURS)
    for brand, site in sites.items():
        assert (findings[brand]["rule"], findings[brand]["confirmed"]) == ([[site]], True)
    assert not findings["fizzwell"]["confirmed"]
    assert not network.clicks
    shown = colours_of_pictures((tmp_path / "study/report.html").read_text("utf-8"))
    for brand in sites:
        assert pytest.approx(COLOURS[brand], abs=25) in shown, f"the report has no picture of {brand}'s ad"
