"""Slots that are drawn only if they are still near the screen when their bids are in."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from xray_core.testing import live_account

SLOTS = "".join(f'<p style="height: 1800px"></p><div class="ad" id="s{number}"></div>' for number in range(3))
PAGE = f"""<!doctype html>{SLOTS}<p style="height: 1800px"></p><div class="ad" id="unsold"></div>
<p style="height: 1800px"></p><script>
for (const slot of document.querySelectorAll(".ad:not(#unsold)")) {{
  let bid;
  new IntersectionObserver((seen) => {{
    clearTimeout(bid);
    const ad = `<a href="/click?url=https://${{slot.id}}.example/">Tents from ${{slot.id}}</a>`;
    if (seen.at(-1).isIntersecting) bid = setTimeout(() => (slot.innerHTML = ad), 800);
  }}).observe(slot);
}}</script>"""


class Site(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(PAGE.encode())


@pytest.fixture
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.browser
def test_each_lazy_slot_is_waited_at_and_those_that_stay_empty_are_counted(address, tmp_path):
    options = {"read": address, "stay": 0, "patience": 4}
    with live_account("web", tmp_path, browser=True, options=options) as account:
        (page,) = account.collect_outputs()
        reading = account.read(page)
    assert [each.attributes["advertiser"] for each in reading.outputs] == [f"s{n}.example" for n in range(3)]
    assert "Slots that stayed empty: 1 of 4." in reading.note
