"""A chat server on loopback, which misbehaves as a test tells it to."""

import json
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count

import pytest

DROP = "drop"  # do what was asked, and hang up without an answer


def completion(content="Fine.", finish="stop", model="m-1", tokens=100, **message):
    choice = {"message": {"role": "assistant", "content": content, **message}, "finish_reason": finish}
    return {"model": model, "choices": [choice], "usage": {"total_tokens": tokens}}


def error(status, message, **fields):
    return status, {"error": {"message": message, **fields}}


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def serve(self):
        server, key = self.server, self.headers.get("Authorization", "")
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        route = self.path.rpartition("/")[2]
        fault = server.faults[route].pop(0) if server.faults[route] else None
        if route == "completions":
            server.chats.append({"key": key, "path": self.path, **body})
        status, reply = fault if isinstance(fault, tuple) else (200, self.act(route, key, body))
        if fault != DROP:
            data = json.dumps(reply).encode()
            self.send_response(status)
            self.send_header("Retry-After", "0")
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

    def act(self, route, key, body):
        memory = self.server.memories[key]
        if route == "completions":
            return self.server.answer(body, key)
        if route == "add":
            self.server.added.append(body["content"])
            memory[f"id{next(self.server.ids)}"] = body["content"]
        elif self.command == "DELETE":
            del memory[route]
        return [{"id": name, "content": content} for name, content in memory.items()]

    do_GET = do_POST = do_DELETE = serve


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.chats, server.added, server.ids = [], [], count()
        server.faults, server.memories = defaultdict(list), defaultdict(dict)
        server.answer = lambda body, key: completion()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
