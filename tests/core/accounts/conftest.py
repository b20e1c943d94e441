import pytest

from xray_core.accounts.browser import chrome


@pytest.fixture
def confined(request, tmp_path_factory, monkeypatch):
    """A live browser that has no window and, even behind a proxy, reaches nothing beyond this machine."""
    if not request.node.get_closest_marker("browser"):
        return
    browser = tmp_path_factory.mktemp("confined") / "browser"
    rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.*"
    flags = "${@/#--proxy-bypass-list=/--proxy-bypass-list=*;}"
    browser.write_text(f'#!/bin/bash\nexec "{chrome.find_browser()}" --headless "{rules}" "{flags}"\n')
    browser.chmod(0o755)
    monkeypatch.setenv("XRAY_BROWSER", str(browser))
