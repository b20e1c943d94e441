"""A few sites, each on a loopback host of its own."""

import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace


@contextmanager
def loopback_web(pages):
    """Serve `pages` by path on three hosts, which a page names as @A, @B and @C. /hang never answers."""
    web = SimpleNamespace(requests=[])
    ending = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = self.path.partition("?")[0]
            web.requests.append(SimpleNamespace(path=self.path, headers=self.headers))
            if path == "/hang":
                ending.wait()
            if path.startswith("/slow"):
                ending.wait(0.6)
            text = pages.get(path, "")
            for name in "ABC":
                text = text.replace(f"@{name}", getattr(web, name))
            self.send_response(200)
            kind, start = "text/html", "<!doctype html>"
            self.send_header("Accept-CH", "Sec-CH-UA-Model")
            if path.endswith(".js"):
                kind, start = "text/javascript", ""
            if path.endswith(".svg"):
                kind, start = "image/svg+xml", ""
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            if path == "/sign-in":
                self.send_header("Set-Cookie", "who=me")
            if path == "/track":
                self.send_header("Set-Cookie", "id=7; SameSite=None; Secure; Max-Age=999")
            self.end_headers()
            self.wfile.write(f"{start}{text}".encode())

        def log_message(self, *arguments):
            pass

    web.headers = lambda path: [each.headers for each in web.requests if each.path.partition("?")[0] == path]
    with ExitStack() as stack:
        for name, host in zip("ABC", ("127.0.0.1", "127.0.0.2", "127.0.3.10"), strict=True):
            server = stack.enter_context(ThreadingHTTPServer((host, 0), Handler))
            server.handle_error = lambda *arguments: None
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            stack.callback(server.shutdown)
            setattr(web, name, f"http://{host}:{server.server_port}")
        stack.callback(ending.set)
        yield web
