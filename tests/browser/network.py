"""A line between the browser and a server of the tests, which can be cut, go silent or hold things back."""

import contextlib
import socket
import threading
import time
from urllib.parse import urlsplit


class Line:
    """Browsers open `url`. It leads to the server at `server_url`, which may be changed."""

    def __init__(self, server_url):
        self.server_url, self.delay = server_url, 0.0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}{urlsplit(server_url).path}"
        self._sockets, self._dead, self._is_down = [], set(), False
        self._flowing = threading.Event()
        self._flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Close every connection, and each new one until `mend`."""
        self._is_down = True
        for end in self._sockets:
            _hang_up(end)

    def drop(self):
        """Lose all that is sent from now on, and tell nobody. Only connections made after `mend` work."""
        self._is_down = True
        self._dead.update(self._sockets)

    def stall(self):
        """Hold everything back until `mend`, as a busy server does."""
        self._flowing.clear()

    def mend(self):
        self._is_down = False
        self._flowing.set()

    def close(self):
        self._dead.clear()
        self.cut()
        self._flowing.set()
        for end in (self._listener, *self._sockets):
            _hang_up(end)
            end.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                self._connect(self._listener.accept()[0])

    def _connect(self, near):
        self._sockets.append(near)
        try:
            if self._is_down:
                raise ConnectionRefusedError
            far = socket.create_connection(("127.0.0.1", urlsplit(self.server_url).port))
        except OSError:
            _hang_up(near)
            return
        self._sockets.append(far)
        for ends in ((near, far), (far, near)):
            threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 22):
                time.sleep(self.delay)
                self._flowing.wait()
                if source not in self._dead:
                    target.sendall(data)
        if source not in self._dead:
            _hang_up(target)


def _hang_up(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
