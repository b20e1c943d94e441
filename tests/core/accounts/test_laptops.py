"""Finding and starting the browser on other people's machines, against stand-ins for what those have."""

import shutil
import subprocess
import sys

import psutil
import pytest
from run_support import succeeds, wait_until, xray

from xray_core import XRayError
from xray_core.accounts.browser import chrome, driver, reaper, settings
from xray_core.accounts.persona import Persona

OLD_DRIVER = f"""#!{sys.executable}
import http.server, json, sys
class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self, status=200, value={{"ready": True}}):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps({{"value": value}}).encode())
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        said = "session not created: This version of ChromeDriver only supports Chrome version 114"
        self.do_GET(500, {{"error": "session not created", "message": said}})
port = next(word for word in sys.argv if word.startswith("--port="))[7:]
http.server.HTTPServer(("127.0.0.1", int(port)), Handler).serve_forever()
"""


def program(path, text="#!/bin/sh\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A machine with nothing installed."""
    for name in ("XRAY_BROWSER", "XRAY_DRIVER"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(chrome, "SNAP", str(tmp_path / "snap/chromium"))
    monkeypatch.setattr(chrome, "_managed", {})
    # The real one would go by the pretended system.
    monkeypatch.setattr(
        shutil,
        "which",
        lambda name: next((str(each) for each in [tmp_path / "bin" / name] if each.is_file()), None),
    )
    return tmp_path / "home"


def manager(folder, monkeypatch, downloads):
    """A Selenium Manager that has nothing until it is let online."""
    script = f"""#!/bin/sh
        case "$*" in *--offline*) [ -e {folder}/asked ] || exit 65;; *) echo "$*" > {folder}/asked;; esac
        echo '{{"logs": [], "result": {{"driver_path": "{downloads}"}}}}'"""
    monkeypatch.setenv("SE_MANAGER_PATH", program(folder / "manager", script))


@pytest.mark.parametrize(
    ("system", "advice"), [("darwin", "brew"), ("win32", "winget"), ("linux", "apt-get")]
)
def test_advice_goes_by_system(home, monkeypatch, system, advice):
    monkeypatch.setattr(sys, "platform", system)
    with pytest.raises(XRayError, match=advice):
        chrome.find_browser()


@pytest.mark.parametrize("root", ["PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"])
def test_chrome_is_found_on_windows(home, monkeypatch, root):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv(root, str(home))
    installed = program(home / "Google/Chrome/Application/chrome.exe")
    assert chrome.find_browser() == installed
    assert "--do-not-de-elevate" in settings.flags(home, Persona(), live=True)


@pytest.mark.posix
def test_a_mac_prefers_chrome_for_testing(home, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    for name in ("Chromium", "Google Chrome", "Google Chrome for Testing"):
        installed = program(home / f"Applications/{name}.app/Contents/MacOS/{name}")
        assert chrome.find_browser() == installed


@pytest.mark.posix
def test_a_snap_gets_its_own_driver_and_a_folder_that_it_can_see(home, tmp_path):
    for name in ("snap/chromium", "snap/chromium.chromedriver", "bin/chromium-browser", "bin/chromedriver"):
        program(tmp_path / name)
    assert chrome.find_driver() == f"{chrome.SNAP}.chromedriver"
    assert settings.data_folder(home / "study") == home / "study/chrome"
    hidden, temporary = settings.data_folder(home / ".study"), settings.data_folder(tmp_path / "study")
    assert hidden.parent == temporary.parent == home / "snap/chromium/common/xray"
    shutil.rmtree(tmp_path / "study")
    assert settings.data_folder(tmp_path / "study") != temporary and not temporary.exists()
    assert settings.data_folder(home / ".study") == hidden and hidden.exists()
    assert program(tmp_path / "bin/google-chrome") == chrome.find_browser()


@pytest.mark.posix
def test_a_missing_driver_is_downloaded_once_and_that_is_said(home, tmp_path, monkeypatch, caplog):
    program(tmp_path / "bin/chrome")
    manager(tmp_path, monkeypatch, downloads := program(tmp_path / "cache/chromedriver"))
    assert chrome.find_driver() == downloads and "downloads one from Google" in caplog.text
    assert "--avoid-stats" in (tmp_path / "asked").read_text()
    (tmp_path / "asked").write_text("")
    chrome._managed.clear()
    assert chrome.find_driver() == downloads and not (tmp_path / "asked").read_text()


@pytest.mark.posix
def test_a_failed_download_names_the_way_on(home, tmp_path, monkeypatch):
    program(tmp_path / "bin/chrome")
    monkeypatch.setenv("SE_MANAGER_PATH", program(tmp_path / "manager", "#!/bin/sh\nexit 65"))
    with pytest.raises(XRayError, match=r"could not download.*XRAY_DRIVER"):
        chrome.find_driver()


@pytest.mark.browser
@pytest.mark.posix
def test_doctor_gets_past_a_driver_that_chrome_has_outgrown(tmp_path, monkeypatch):
    manager(tmp_path, monkeypatch, chrome.find_driver())
    old = program(tmp_path / "bin/chromedriver", OLD_DRIVER)
    monkeypatch.setenv("XRAY_DRIVER", old)
    assert "is for another version of Chrome" in xray("doctor").stdout
    monkeypatch.delenv("XRAY_DRIVER")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    assert "starts under its driver" in succeeds("doctor").stdout
    assert (tmp_path / "asked").exists()


def test_saved_tabs_are_cleared_in_both_places(tmp_path):
    for name in ("Sessions/Tabs_1", "Sessions_Encrypted/Tabs_1", "Cookies"):
        program(tmp_path / "chrome/Default" / name)
    (tmp_path / "chrome/Default/Preferences").write_text('{"profile": {"name": "mine"}}')
    settings.forget_tabs(tmp_path)
    settings.write_preferences(tmp_path, Persona())
    assert {each.name for each in (tmp_path / "chrome/Default").iterdir()} == {"Cookies", "Preferences"}
    assert (
        '"name": "mine", "cookie_controls_mode": 0' in (tmp_path / "chrome/Default/Preferences").read_text()
    )


def test_on_windows_a_driver_gets_a_process_group_and_no_console(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    for name, value in {"CREATE_NEW_PROCESS_GROUP": 0x200, "CREATE_NO_WINDOW": 0x8000000}.items():
        monkeypatch.setattr(subprocess, name, value, raising=False)
    service = driver._service("chromedriver", "mark")
    assert (service.creation_flags, service.popen_kw) == (0x8000200, {})


@pytest.mark.parametrize("failing", ["environ", "children"])
def test_the_sweep_outlasts_a_system_error(monkeypatch, failing):
    def fail(*arguments, **settings):
        raise SystemError

    mark = reaper.new_mark()
    with subprocess.Popen(
        [sys.executable, "-c", "input()", reaper.flag(mark)], stdin=subprocess.PIPE
    ) as marked:
        wait_until(lambda: psutil.Process(marked.pid).cmdline())
        monkeypatch.setattr(psutil.Process, failing, fail)
        reaper.kill_marked(mark)
        assert marked.wait(30) == -9
