"""A network between a browser and a server, both on loopback, that can be cut. It also counts what passes."""

import contextlib
import socket
import threading


class Relay:
    def __init__(self, port, server_port):
        self.to_browser = 0
        self._server_port, self._sockets, self._up = server_port, [], threading.Event()
        self._listener = socket.create_server(("127.0.0.1", port))
        self._up.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                browser = self._listener.accept()[0]
                server = socket.create_connection(("127.0.0.1", self._server_port))
                self._sockets += [browser, server]
                for ends in ((browser, server, False), (server, browser, True)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target, counted):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                self._up.wait()
                self.to_browser += len(data) if counted else 0
                target.sendall(data)
        self._up.wait()
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def cut(self):
        """Nothing passes, and nothing says so."""
        self._up.clear()

    def drop_connections(self):
        for end in self._sockets:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()
        self._sockets = []

    def mend(self):
        self._up.set()

    def close(self):
        self._listener.close()
        self.drop_connections()
        self.mend()
