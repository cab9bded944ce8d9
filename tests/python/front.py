"""A server in front of a daemon, which stands for the network and all that can go wrong with it."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

HANG_UP = "hang up"
LOSE_REPLY = "lose the reply"


class Handler(BaseHTTPRequestHandler):
    def handle_any(self):
        front = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        front.requests.append((self.command, self.path, self.headers))
        action = front.script.pop(0) if front.script else None if front.online else HANG_UP
        if front.broken and self.path.startswith(front.broken):
            action = HANG_UP
        if action in (None, LOSE_REPLY):
            connection = http.client.HTTPConnection("127.0.0.1", front.daemon.port)
            connection.request(self.command, self.path, body, dict(self.headers))
            reply = connection.getresponse()
            action = action or (reply.status, {"Content-Type": reply.headers["Content-Type"]}, reply.read())
            connection.close()
        if action not in (HANG_UP, LOSE_REPLY):
            status, headers, content = action
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(content)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_PUT = do_POST = handle_any

    def log_message(self, *_):
        pass


class Front(ThreadingHTTPServer):
    """Does what `script` says to the next requests: HANG_UP, LOSE_REPLY, or answer (status, headers, body)."""

    def __init__(self, daemon):
        super().__init__(("127.0.0.1", 0), Handler)
        self.daemon, self.online, self.script, self.requests = daemon, daemon is not None, [], []
        self.broken = None  # The path of requests that never get through.
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def uploads(self):
        return [path.split("/")[-1].split("?")[0] for method, path, _ in self.requests if method == "PUT"]
