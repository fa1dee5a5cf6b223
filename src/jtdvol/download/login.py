"""Where to connect and as whom: libpq's rules, WRDS's address if they name none, then a prompt."""

import getpass
import os
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict

from jtdvol.errors import InputError

WRDS = {"host": "wrds-pgdata.wharton.upenn.edu", "port": "9737", "dbname": "wrds"}
VARIABLES = {
    **{key: f"PG{key.upper()}" for key in ("host", "hostaddr", "port", "service", "sslmode")},
    **{key: f"PG{key.upper()}" for key in ("user", "password", "passfile")},
    "dbname": "PGDATABASE",
}
NO_PASSWORD = (
    "the server needs a password, and there is none. Put it in ~/.pgpass or PGPASSWORD, with "
    "your user name in PGUSER, or run this in a terminal to be asked"
)


@dataclass(frozen=True)
class Login:
    settings: Mapping[str, str] = field(repr=False)
    """libpq's keywords and their values."""

    @property
    def address(self) -> str:
        """For messages, so it holds no credential."""
        host = self.settings.get("host") or self.settings.get("hostaddr")
        if not host:
            return f"the service {self.settings['service']}"
        return f"{host}, port {port}" if (port := self.settings.get("port")) else host

    def scrub(self, text: str) -> str:
        """A message of libpq's or the server's on one line, without the password or the user."""
        if password := self.settings.get("password"):
            text = text.replace(password, "***")
        if user := self.settings.get("user"):
            text = re.sub(rf"(?<!\w){re.escape(user)}(?!\w)", "***", text)
        # libpq may have taken the name from a service file or the system.
        return " ".join(re.sub(r'\b(user|role) "[^"]*"', r"\1 ***", text).split())


def find_login(dsn: str | None) -> Login:
    """Settle the address and the credentials without connecting, so that no login is wasted."""
    settings = _stated(dsn)
    if "service" in settings:  # Its file may hold anything, and only libpq reads it.
        return Login(settings)
    if settings.get("host", "" if "hostaddr" in settings else WRDS["host"]) == WRDS["host"]:
        settings = WRDS | {"gssencmode": "disable"} | settings
        # With any weaker mode, libpq follows a failed login with a second one.
        if not settings.get("sslmode", "").startswith("verify"):
            settings["sslmode"] = "require"
    stored = [] if "password" in settings else list(_stored_users(settings))
    named = sorted(set(stored) - {"*"})
    if "user" not in settings and len(named) == 1:
        settings["user"] = named[0]
    can_ask = sys.stdin is not None and sys.stdin.isatty()
    try:
        if "user" not in settings and can_ask:
            print("User name: ", end="", file=sys.stderr, flush=True)
            settings["user"] = input().strip()
        has_password = "password" in settings or bool({"*", settings.get("user")} & set(stored))
        if not has_password and can_ask:
            settings["password"] = getpass.getpass("Password: ")
            has_password = bool(settings["password"])
    except EOFError:
        raise InputError("the prompt got no answer, so no login was tried") from None
    if settings.get("host") == WRDS["host"] and not (has_password and settings.get("user")):
        raise InputError(
            "WRDS needs your user name and password, so no login was tried. Put them in "
            "~/.pgpass, or in PGUSER and PGPASSWORD, or run this in a terminal to be asked"
        )
    return Login(settings)


def _stated(dsn: str | None) -> dict[str, str]:
    """What `dsn` says, and where it is silent, the environment."""
    # Neither message repeats the string, since any part of a faulty one may be the password.
    try:
        given = {key: str(value) for key, value in conninfo_to_dict(dsn or "").items() if value}
    except (psycopg.Error, ValueError):
        raise InputError(
            "--dsn is not a libpq connection string, such as 'host=HOST port=PORT user=NAME'. "
            "Within it, put a value that has spaces in single quotes"
        ) from None
    stray = "@" in given.get("host", "")[1:] + given.get("dbname", "")
    if stray or not re.fullmatch(r"[\d,]*", given.get("port", "")):
        raise InputError(
            "--dsn has no proper host, port or database. In a URI, write a password's @ as %40 "
            "and its / as %2F"
        )
    ambient = {key: value for key, name in VARIABLES.items() if (value := os.environ.get(name))}
    if service := given.get("service") or ambient.get("service"):
        # A service file outranks the environment, which libpq then applies itself.
        return given | {"service": service}
    return ambient | given


def _stored_users(settings: Mapping[str, str]) -> Iterator[str]:
    """The users whose password for this server is in the password file, where libpq will get it."""
    path = Path(settings.get("passfile") or Path.home() / ".pgpass")
    if not path.is_file():
        return
    host = settings.get("host") or settings["hostaddr"]
    wanted = (
        {host, "localhost"} if host.startswith("/") else {host},
        {settings.get("port", "5432")},
        {settings.get("dbname", settings.get("user", ""))},
    )
    for line in path.read_text(errors="replace").splitlines():
        if not (found := re.match(r"((?:\\.|[^\\:])*):" * 4 + ".", line)):
            continue
        *place, user = (re.sub(r"\\(.)", r"\1", text) for text in found.groups())
        if all(text == "*" or text in own for text, own in zip(place, wanted, strict=True)):
            if path.stat().st_mode & 0o077:
                raise InputError(f"{path}: others can read it, so libpq will not; chmod 600 it")
            yield user
