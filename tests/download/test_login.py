"""WRDS's own address is checked as a value: `find_login` connects to nothing."""

import getpass
import io
import sys

import pytest

from jtdvol.cli import main
from jtdvol.download.login import find_login
from jtdvol.errors import InputError

HOST = "wrds-pgdata.wharton.upenn.edu"


@pytest.fixture
def pgpass(tmp_path):
    def write(*fields, mode=0o600):
        line = ":".join(str(f).replace("\\", "\\\\").replace(":", "\\:") for f in fields)
        (tmp_path / "pgpass").write_text(f"# mine\nelsewhere:*:*:other:x\n{line}\n")
        (tmp_path / "pgpass").chmod(mode)

    return write


@pytest.fixture
def terminal(monkeypatch):
    def answer(user, password):
        typed = io.StringIO(user + "\n")
        typed.isatty = lambda: True
        monkeypatch.setattr(sys, "stdin", typed)
        monkeypatch.setattr(getpass, "getpass", lambda prompt: password)

    return answer


def test_the_default_is_wrds_over_tls_as_the_user_of_the_password_file(monkeypatch, pgpass):
    monkeypatch.delenv("PGHOST")
    monkeypatch.setenv("PGSSLMODE", "prefer")
    pgpass(HOST, 9737, "wrds", "ann", "secret")
    login = find_login(None)
    expected = {"host": HOST, "port": "9737", "dbname": "wrds", "sslmode": "require", "user": "ann"}
    assert expected.items() <= login.settings.items()
    assert "secret" not in str(login.settings)
    assert "ann" not in repr(login) + login.address
    assert find_login("sslmode=verify-full").settings["sslmode"] == "verify-full"
    with pytest.raises(InputError, match="no login was tried"):
        find_login("user=bob")
    pgpass(HOST, 9737, "wrds", "ann", "secret", mode=0o644)
    with pytest.raises(InputError, match="chmod 600"):
        find_login(None)


@pytest.mark.parametrize(
    ("dsn", "variables"),
    [
        ("host=/a", {}),
        ("hostaddr=127.0.0.1", {}),
        ("postgresql://localhost/a", {}),
        ("service=a", {}),
        ("user=a", {"PGHOST": "/a"}),
        (None, {"PGHOSTADDR": "127.0.0.1"}),
        (None, {"PGSERVICE": "a"}),
    ],
)
def test_another_address_takes_nothing_from_the_default(monkeypatch, dsn, variables):
    monkeypatch.delenv("PGHOST")
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert not {HOST, "9737", "wrds", "require"} & set(find_login(dsn).settings.values())


@pytest.mark.parametrize("source", ["pgpass", "environment", "service", "prompt"])
def test_credentials_come_from(source, wrds, raw, monkeypatch, tmp_path, pgpass, terminal):
    changes = {}
    if source == "pgpass":
        pgpass("*", 5432, wrds.name, wrds.user, wrds.password)
    elif source == "environment":
        monkeypatch.setenv("PGUSER", wrds.user)
        monkeypatch.setenv("PGPASSWORD", wrds.password)
    elif source == "service":
        (tmp_path / "services").write_text(f"[mine]\nuser={wrds.user}\npassword={wrds.password}\n")
        monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
        changes = {"service": "mine"}
    else:
        terminal(wrds.user, wrds.password)
    printed = wrds.download(raw, user=None, password=None, **changes)
    assert wrds.logins() == (1, 0)
    for text in (printed, (raw / "download.json").read_text()):
        assert "s3same" not in text
        assert wrds.user not in text


def test_a_refused_login_is_tried_once_even_with_more_addresses(wrds, raw):
    twice = f"{wrds.postgres.folder},{wrds.postgres.folder}"
    printed = wrds.download(raw, host=twice, password="hunter2", status=2)
    assert "was not tried again" in printed
    assert wrds.logins() == (0, 1)
    assert "hunter2" not in printed
    assert wrds.user not in printed


def test_an_address_that_is_down_gives_way_to_the_next(wrds, raw, tmp_path):
    assert "cannot be reached" in wrds.download(raw, host="/nowhere", status=2)
    wrds.download(raw, host=f"/nowhere,{wrds.postgres.folder}")
    assert wrds.logins() == (1, 0)


def test_with_no_password_and_no_terminal_the_message_says_where_to_put_one(wrds, raw):
    assert "~/.pgpass or PGPASSWORD" in wrds.download(raw, password=None, status=2)


@pytest.mark.parametrize(
    "dsn",
    [
        ["host=/nowhere password=open s3same"],
        ["postgresql://ann:open@s3same@localhost/wrds"],
        ["postgresql://ann:s3same/open@localhost/wrds"],
        ["postgresql://ann:s3same%zz@localhost/wrds"],
        ["host=/nowhere", "password=s3same"],
        ["host=/nowhere", "--run", "--dsn=password=s3same"],
    ],
)
def test_a_faulty_dsn_is_not_repeated(dsn, raw, capsys, monkeypatch):
    monkeypatch.setattr("jtdvol.download.wrds.Server", lambda *_: pytest.fail("it connected"))
    with pytest.raises(SystemExit, match="2"):
        sys.exit(main(["download", "wrds", str(raw), "--preset", "paper", "--dsn", *dsn]))
    printed = "".join(capsys.readouterr())
    assert "--dsn" in printed
    assert "s3same" not in printed
