import pytest
from chat_server import server  # noqa: F401


@pytest.fixture(autouse=True)
def no_real_key(monkeypatch):
    monkeypatch.delenv("XRAY_ASSISTANT_KEY", raising=False)
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
