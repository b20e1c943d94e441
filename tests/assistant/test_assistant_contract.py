from pathlib import Path

from xray_core.testing import PluginContract


class TestContract(PluginContract):
    service = "assistant"
    pages = Path(__file__).with_name("pages")
    options = {"memory": "open-webui"}  # noqa: RUF012  (earlier turns leave nothing in a sandbox)
