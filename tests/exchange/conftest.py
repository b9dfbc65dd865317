import sys
from subprocess import CompletedProcess

import pytest

from gearstock.cli.main import main
from tests.exchange.shop import Shop
from tests.support.time_zone import in_central_europe


@pytest.fixture
def shop(tmp_path):
    return Shop(tmp_path / "shop")


@pytest.fixture
def other_shop(tmp_path):
    return Shop(tmp_path / "other")


@pytest.fixture(autouse=True)
def central_european_time():
    with in_central_europe():
        yield


@pytest.fixture
def command(capsysbinary, monkeypatch):
    """Runs gearstock in this process. Standard output comes back as bytes, as an export writes it."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["gearstock", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        stdout, stderr = capsysbinary.readouterr()
        return CompletedProcess(sys.argv, ended.value.code, stdout, stderr.decode())

    return run
