"""One read-only connection, which is made again if it drops, but never after a failed login."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import psycopg
from psycopg.conninfo import conninfo_attempts, make_conninfo

from jtdvol.download.login import NO_PASSWORD, Login
from jtdvol.download.tables import Query
from jtdvol.errors import InputError

BATCH_ROWS = 50_000
# Seconds before each new connection, when one piece of work keeps losing its own.
WAITS = (1, 5, 30)
AGAIN = "Run the same command again, which keeps what has been fetched"
Rows = list[tuple[Any, ...]]
T = TypeVar("T")


class Denied(InputError):
    """The account may not read a table."""


class Unreachable(InputError):
    """No server answered, so no login was tried."""


class Server:
    def __init__(self, login: Login, say: Callable[[str], None]) -> None:
        self._login, self._say = login, say
        self._connection = self._connect()

    def close(self) -> None:
        self._connection.close()

    def rows(self, query: Query) -> Rows:
        """A small result, whole."""
        return self.stream(query, lambda batches: [row for batch in batches for row in batch])

    def stream(self, query: Query, take: Callable[[Iterator[Rows]], T]) -> T:
        """Hand `take` the result in batches. It starts afresh if the connection drops."""
        waits = iter(WAITS)
        while True:
            try:
                if self._connection.closed:
                    self._connection = self._connect()
                # A named cursor keeps the rows on the server until they are asked for.
                with self._connection.transaction(), self._connection.cursor("rows") as cursor:
                    cursor.execute(query.sql, query.parameters or None, binary=True)
                    return take(iter(lambda: cursor.fetchmany(BATCH_ROWS), []))
            except Unreachable as error:
                cause = str(error)
            except psycopg.Error as error:
                cause = self._login.scrub(error.diag.message_primary or str(error))
                if isinstance(error, psycopg.errors.InsufficientPrivilege):
                    raise Denied(cause) from None
                if not self._connection.closed:
                    raise InputError(f"the server stopped a query: {cause}. {AGAIN}") from None
            if (wait := next(waits, None)) is None:
                raise InputError(f"the connection was lost, and stays so: {cause}. {AGAIN}")
            self._say(f"The connection was lost. Connecting again in {wait} s.")
            time.sleep(wait)

    def _connect(self) -> psycopg.Connection:
        # Keepalives stop a router from dropping the connection during a long, silent query.
        settings = {"keepalives_idle": "60", "application_name": "jtdvol", **self._login.settings}
        try:
            attempts = conninfo_attempts(settings)
        except psycopg.Error as error:
            raise self._unreachable(error) from None
        # Given several addresses, psycopg would repeat a refused login at each.
        for attempt in attempts:
            try:
                # WRDS pools its connections, which prepared statements may not survive.
                connection = psycopg.connect(make_conninfo("", **attempt), prepare_threshold=None)
            except psycopg.Error as error:
                if not isinstance(failure := self._explain(error), Unreachable):
                    break
            else:
                connection.read_only = True
                return connection
        raise failure

    def _explain(self, error: psycopg.Error) -> InputError:
        tried, address = error.pgconn, self._login.address
        if tried and tried.needs_password:
            return InputError(f"{address}: {NO_PASSWORD}")
        if isinstance(error, psycopg.errors.ConnectionTimeout):
            # The server may have had the password, and been waiting for the second factor.
            return InputError(
                f"{address}: no answer in time. If Duo asked for approval, give it sooner next "
                "time; if not, check that your network allows this port"
            )
        if (tried and tried.used_password) or _is_refusal(str(error)):
            return InputError(
                f"{address}: the login was refused, and was not tried again, since repeated "
                "failures lock a WRDS account. Check your user name and password on the WRDS "
                "website, and approve any request from Duo. The server said: "
                + self._login.scrub(str(error).rpartition("FATAL:")[2])
            )
        return self._unreachable(error)

    def _unreachable(self, error: psycopg.Error) -> Unreachable:
        cause = self._login.scrub(str(error))
        return Unreachable(f"{self._login.address} cannot be reached: {cause}")


def _is_refusal(message: str) -> bool:
    """A server that is starting or stopping also says FATAL, but before it asks who is there."""
    return "FATAL" in message and "the database system is" not in message
