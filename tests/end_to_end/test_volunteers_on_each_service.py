"""The volunteers' package together with the plugins, which its own tests do not have."""

import re

import pytest

from xray_core.testing import xray


@pytest.mark.parametrize("service", ["amazon", "assistant", "shop", "web", "youtube"])
def test_a_campaign_can_be_rehearsed(service, tmp_path):
    done = xray("volunteers", "rehearse", tmp_path, "--service", service, "--people", 10, "--days", 1)
    assert re.search(r"SANDBOX.*: \d+ volunteers, [1-9]", done.stdout), done.stderr


@pytest.mark.parametrize(("service", "reason"), [("gmail", "mailboxes"), ("tiktok", "one at a time")])
def test_a_service_with_no_page_to_share_is_refused(service, reason, tmp_path):
    asker = ("--who", "The Desk", "--contact", "desk@paper.example", "--purpose", "To learn.")
    done = xray("volunteers", "start", tmp_path, *asker, "--service", service)
    assert done.returncode == 1 and reason in done.stderr
