"""Other makers' servers, each started on loopback for one test, which may then do anything to it."""

import asyncio
import os
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress
from threading import Thread
from urllib.parse import urlsplit

import pytest

from testkit.relay import DEFAULT_PORTS
from testkit.server import eventually, free_port


@contextmanager
def running(name, port, *arguments):
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin") or pytest.skip(f"there is no {name} on PATH")
    with subprocess.Popen([path, *map(str, arguments)], stdout=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: _listens(port) or process.poll() is not None)
            assert process.poll() is None, f"{name} has ended"
            yield process
        finally:
            process.kill()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def redis_server(folder, port, *options):
    return running("redis-server", port, "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder, *options)


@contextmanager
def pgbouncer(folder, database_url):
    """Yield the URL of a pool in transaction mode, whose clients all share one session."""
    url, port, file = urlsplit(database_url), free_port(), folder / "pgbouncer.ini"
    login = f"user={url.username or 'postgres'}" + (f" password={url.password}" if url.password else "")
    file.write_text(
        f"[databases]\npooled = host={url.hostname} port={url.port or 5432} dbname={url.path[1:]} {login}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n"
    )
    with running("pgbouncer", port, "--quiet", *(["--user", "nobody"] if os.geteuid() == 0 else []), file):
        yield f"postgresql://anyone@127.0.0.1:{port}/pooled"


@contextmanager
def nginx(folder, location, target):
    """Yield the URL of a proxy."""
    port, file = free_port(), folder / "nginx.conf"
    scratch = " ".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    file.write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}} http {{ access_log off; {scratch} "
        f"server {{ listen 127.0.0.1:{port}; proxy_set_header Host $http_host; "
        f"location / {{ return 404; }} location {location} {{ proxy_pass {target}; }} }} }}"
    )
    with running("nginx", port, "-e", "stderr", "-c", file):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def behind_tls(url, certificate):
    """Yield the URL under which the broker answers with that certificate."""
    parts, context, loop = urlsplit(url), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), asyncio.new_event_loop()
    certificate.configure_cert(context)

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                writer.write(data)
        writer.transport.abort()

    async def relay(reader, writer):
        far_reader, far_writer = await asyncio.open_connection(
            parts.hostname, parts.port or DEFAULT_PORTS[parts.scheme]
        )
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    server = loop.run_until_complete(asyncio.start_server(relay, "127.0.0.1", 0, ssl=context))
    Thread(target=loop.run_forever, daemon=True).start()
    user, at, _ = parts.netloc.rpartition("@")
    address = f"{user}{at}localhost:{server.sockets[0].getsockname()[1]}"
    try:
        yield parts._replace(scheme=f"{parts.scheme}s", netloc=address).geturl()
    finally:
        loop.call_soon_threadsafe(server.close)
