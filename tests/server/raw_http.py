"""Requests written by hand, for what an HTTP client would not send."""

import socket


def connect(server, timeout=60):
    return socket.create_connection(("127.0.0.1", server.port), timeout=timeout)


def head(client, method, path, headers="", version="1.1"):
    """Each line of `headers` ends with CRLF."""
    lines = f"{method} {path} HTTP/{version}\r\nHost: x\r\nAuthorization: Bearer {client.token}\r\n"
    return f"{lines}{headers}\r\n".encode()
