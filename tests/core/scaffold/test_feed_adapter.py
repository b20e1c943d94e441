import json
import re
from pathlib import Path

import pytest
from run_support import declare_plugin, scripted_site, search_path, succeeds

ROOT = Path(__file__).parents[3]
FEED = """<!doctype html><p id="clip"></p><button class="next">Next</button><script>
let clips = [], place = -1;
async function next() {
  clip.className = "";
  if (++place === clips.length) clips.push(...(await (await fetch(`/api/clips?from=${place}`)).json()).clips);
  fetch("/api/other");
  Object.assign(clip, {className: "playing", textContent: clips[place].caption}).dataset.id = clips[place].id;
}
document.querySelector("button").onclick = next;
next();
</script>"""


def answer(request):
    if not request.path.startswith("/api/"):
        return 200, {}, FEED
    start = int(request.path.partition("from=")[2] or 100)
    clips = [
        {"id": f"c{n}", "caption": "Été", "topic": ("cats", "soup")[n % 2], "author": "kim", "ad": n == 2}
        for n in range(start, start + 3)
    ]
    return 200, {"Content-Type": "application/json"}, json.dumps({"clips": clips}, ensure_ascii=False)


@pytest.mark.browser
def test_the_adapter_for_a_feed_works_as_written(tmp_path, monkeypatch, inputs_file, confined):
    section = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("adapter for a feed\n")[2]
    code = re.search(r"```python\n(.*?)```", section, re.DOTALL)[1]
    assert len(code.splitlines()) < 60
    (tmp_path / "clips_plugin.py").write_text(code)
    declare_plugin(tmp_path, "clips", "clips_plugin")
    monkeypatch.setenv("PYTHONPATH", search_path(tmp_path))
    with scripted_site(answer) as site:
        options = (f"site={site.address}", "clips=4", "linger=0.1")
        command = ("try", "--service", "clips", "--live", "--pace", "0", "--inputs", inputs_file("cats"))
        trial = json.loads(succeeds(*command, *(f"--option={each}" for each in options), "--json").stdout)
    assert [[(o["id"], o["position"], o["title"]) for o in page["outputs"]] for page in trial["pages"]] == [
        [("c0", 1, "Été"), ("c1", 2, "Été"), ("c2", 3, "Été")],
        [("c3", 4, "Été")],
    ]
    assert trial["steps"][-1]["detail"] == "The log has 1 linger, 3 swipes."  # c2 is an ad about cats
