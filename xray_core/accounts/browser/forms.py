"""Fill in a form of the open page, and send it."""

from __future__ import annotations

from collections.abc import Mapping

from xray_core.accounts.browser.frames import Tab
from xray_core.errors import XRayError

_FILL = """
const [selector, values] = arguments;
let chosen;
try { chosen = document.querySelector(selector); } catch {}
const form = chosen?.closest("form");
if (!form) return null;
for (const [name, value] of Object.entries(values)) {
  const field = form.elements.namedItem(name)
    ?? form.appendChild(Object.assign(document.createElement("input"), {type: "hidden", name}));
  field.value = value;
}
if (chosen === form) return HTMLFormElement.prototype.requestSubmit.call(form), {};
chosen.scrollIntoView({block: "center", inline: "center", behavior: "instant"});
const box = chosen.getBoundingClientRect();
const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
// The mouse would hit whatever covers the button, and that may be an ad.
if (!chosen.contains(document.elementFromPoint(x, y))) return chosen.click(), {};
return {x: x - visualViewport.offsetLeft, y: y - visualViewport.offsetTop};
"""


def send_form(tab: Tab, url: str, selector: str, values: Mapping[str, str]) -> None:
    button = tab.in_page(_FILL, selector, dict(values))
    if button is None:
        raise XRayError(f"{selector!r} is not a form, or in one, on {url}. Check the selector.")
    for step in ("mousePressed", "mouseReleased") if button else ():
        tab.line.call(
            tab.session, "Input.dispatchMouseEvent", type=step, button="left", clickCount=1, **button
        )
