"""Call a site from the browser, as the open page's own script would."""

from __future__ import annotations

from base64 import b64decode
from collections.abc import Mapping
from email.message import Message
from urllib.parse import urljoin, urlsplit

from xray_core.accounts.browser.reading import Reader
from xray_core.accounts.notices import mentioning_silence
from xray_core.accounts.transport import Reply, retry_after
from xray_core.errors import TryAgain
from xray_core.files.pages.saved import PAGE_LIMIT, decode_page

_NO_PAGE_OPEN = 'return !/^http/.test(location.href) || !!document.querySelector("html[data-xray-blank]")'
_FETCH = """
const [method, url, body, headers, ms, limit] = arguments;
try {
  const signal = AbortSignal.timeout(ms);
  const answer = await fetch(url, {method, body, headers, credentials: "include", signal});
  const data = await answer.blob();
  if (data.size > limit) return {url: answer.url, status: 413, headers: {}, data: ""};
  const file = new FileReader();
  await new Promise((resolve) => { file.onloadend = resolve; file.readAsDataURL(new Blob([data])); });
  const [, encoded = ""] = file.result.split(",");
  return {url: answer.url, status: answer.status, headers: Object.fromEntries(answer.headers), data: encoded};
} catch (error) {
  return {error: String(error), foreign: new URL(url).origin !== origin};
}
"""


def call(reader: Reader, method: str, url: str, body: str | None, headers: Mapping[str, str]) -> Reply:
    tab, deadline = reader.tab, reader.deadline
    reader.loading.wait(deadline.left)
    if tab.in_page(_NO_PAGE_OPEN):
        # A call needs a page of its site to come from, and a real one would be an unplanned visit.
        reader.loading.stand_on(urljoin(url, "/"), deadline.left)
    with mentioning_silence(url, deadline.seconds):
        answer = tab.beside_page(
            _FETCH, method, url, body, dict(headers), int(deadline.left * 1000), PAGE_LIMIT
        )
    if "error" in answer:
        other_cause = ", or does not let the open page call it" * answer["foreign"]
        raise TryAgain(f"{urlsplit(url).netloc} did not answer{other_cause} ({answer['error']}).")
    said = Message()
    said["Content-Type"] = answer["headers"].get("content-type", "")
    text = decode_page(b64decode(answer["data"]), said.get_content_charset())
    return Reply(answer["url"], answer["status"], text, retry_after(answer["headers"].get("retry-after")))
