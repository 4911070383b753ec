"""A real PostgreSQL server on loopback, and tables to put into it or into SQLite."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy
from programs import need

# With the characters that have a meaning in an address.
PASSWORD = "Zq7@k/w:?x#9 %41"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class PostgreSQL:
    def __init__(self, programs, folder):
        self.programs, self.folder, self.port = programs, folder, free_port()
        self.address = f"postgresql+pg8000://reader:${{FLEET_PASSWORD}}@127.0.0.1:{self.port}/postgres"
        self.url = sqlalchemy.make_url(self.address).set(password=PASSWORD)
        # The server refuses to run as root.
        self.user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        (folder / "password").write_text(PASSWORD)
        for path in (folder, folder / "password") if self.user else ():
            shutil.chown(path, self.user)
        login = ["--username=reader", "--pwfile=password", "--auth=scram-sha-256"]
        self._call("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        with (folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {self.port}\n")
            settings.write("unix_socket_directories = ''\nfsync = off\ntimezone = 'America/Chicago'\n")

    def _call(self, program, *arguments):
        command = [self.programs / program, "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        self._call("pg_ctl", "start", "--wait", "--log=log")

    def stop(self):
        self._call("pg_ctl", "stop", "--wait", "--mode=fast")


@contextmanager
def running_postgresql():
    programs = Path(need("postgresql")).resolve().parent
    # Not in pytest's own folder, which only its owner may enter.
    with tempfile.TemporaryDirectory() as folder:
        server = PostgreSQL(programs, Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.stop()


def store(url, table, frame):
    engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    with engine.begin() as connection:
        frame.to_sql(table, connection, index=False, if_exists="replace", method="multi", chunksize=500)
