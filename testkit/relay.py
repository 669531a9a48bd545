"""A TCP relay on loopback. Cutting it takes a shared server away from one test, and from nobody else."""

import socket
from contextlib import suppress
from threading import Thread
from urllib.parse import urlsplit

DEFAULT_PORTS = {"postgresql": 5432, "redis": 6379, "amqp": 5672}


class Relay:
    def __init__(self, url):
        parts = urlsplit(url)
        self._target = parts.hostname, parts.port or DEFAULT_PORTS[parts.scheme]
        self._listener, self._open, self._is_cut = socket.create_server(("127.0.0.1", 0)), set(), False
        self._is_silent = False
        user, at, _ = parts.netloc.rpartition("@")
        self.url = parts._replace(netloc=f"{user}{at}127.0.0.1:{self._listener.getsockname()[1]}").geturl()
        Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._is_cut = True
        self._hang_up(*self._open)

    def silence(self):
        """Swallow everything, as a firewall does. A connection that has lost bytes never works again."""
        self._is_silent = True

    def mend(self):
        self._is_cut = self._is_silent = False

    def close(self):
        self._hang_up(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(self._target)
                self._open |= {near, far}
                if self._is_cut:
                    self._hang_up(near, far)
                    continue
                for pair in ((near, far), (far, near)):
                    pair[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    Thread(target=self._copy, args=pair, daemon=True).start()

    def _copy(self, source, sink):
        has_lost_bytes = False
        with suppress(OSError):
            while data := source.recv(1 << 16):
                has_lost_bytes |= self._is_silent
                if not has_lost_bytes:
                    sink.sendall(data)
        self._hang_up(source, sink)

    def _hang_up(self, *ends):
        for end in ends:
            self._open.discard(end)
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()
