"""Models from a hub on this machine."""

import os
import subprocess
import sys
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

# The model's own file names the one with its weights, as a key and a value in protobuf.
FILES = {
    "tokenizer.json": b"{}",
    "onnx/model.onnx": b"\x6a\x1b\x0a\x08location\x12\x0fmodel.onnx_data\x70\x01",
    "onnx/model.onnx_data": b"weights",
}
FETCH = """
from types import SimpleNamespace
from xray_core.analysis.topics.model_files import from_hub
from xray_core.errors import XRayError
for name in ("own/large", "own/large", "own/gated"):
    try:
        weights = from_hub(name, SimpleNamespace(say=print))[1]
        print(weights.with_name("model.onnx_data").read_text())
    except XRayError as error:
        print(error)
"""


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        model, _, file = self.path.partition("/resolve/main/")
        data = FILES.get(file, b"")
        self.send_response(403 if "gated" in model and "onnx" in file else 200 if data else 404)
        self.send_header("X-Repo-Commit", "a" * 40)
        self.send_header("ETag", sha256(data).hexdigest())
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        return data

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *arguments):
        pass


def test_weights_in_a_file_of_their_own_and_a_refusal(tmp_path):
    pytest.importorskip("huggingface_hub")
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as hub:
        Thread(target=hub.serve_forever, args=(0.01,), daemon=True).start()
        settings = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
        settings |= {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HOME": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", FETCH], env=settings, capture_output=True, text=True)
        hub.shutdown()
    assert done.returncode == 0, done.stderr
    downloading, first, again, _, refused = done.stdout.splitlines()
    assert downloading.startswith("Downloading") and first == again == "weights"
    assert "refused the model own/gated (HTTP 403)" in refused
