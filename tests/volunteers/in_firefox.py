"""Take part with the packed extension in Firefox: python tests/volunteers/in_firefox.py GECKODRIVER

It is no test, since Debian has no geckodriver. Run it after a change to the extension.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from campaigns import invitations, volunteers
from selenium import webdriver
from test_in_browsers import Person, assert_nothing_planted, campaign, share_cards, withdraw


def main(geckodriver, folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox")
    options.add_argument("-headless")
    service = webdriver.FirefoxService(geckodriver, service_args=["--allow-system-access"])
    with (
        campaign(folder, "--days", 2, "--invited") as (study, site, wire),
        # Whatever is not for loopback goes to the shop, and so never leaves this machine.
        webdriver.Firefox(_confined(options, site.server_port), service) as driver,
    ):
        volunteers("pack", study, "--out", folder)
        person, before = Person(driver), set(driver.window_handles)
        driver.install_addon(str(folder / "firefox-1.0.zip"), temporary=True)
        driver.switch_to.window(*person.wait(lambda: set(driver.window_handles) - before))
        share_cards(person, study, f"{wire.address}#invitation={invitations(study, 1)[0]}")
        assert_nothing_planted(wire, study)
        withdraw(person, study)
        print(f"A volunteer joined, shared and withdrew in Firefox {driver.capabilities['browserVersion']}.")


def _confined(options, port):
    options.set_preference("network.proxy.type", 1)
    for scheme in ("http", "ssl"):
        options.set_preference(f"network.proxy.{scheme}", "127.0.0.1")
        options.set_preference(f"network.proxy.{scheme}_port", port)
    return options


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
