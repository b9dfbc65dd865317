"""The project's own tests, run by the Python in the zip."""

import os
import tomllib
import zipfile
from collections import Counter
from xml.etree import ElementTree

import pytest

from tests.windows.wine import ROOT

# What the tests import. Playwright's Windows wheel is left out: its tests are skipped.
TOOLS = ("aqdefreader", "chardet", "httpx", "hypothesis", "openpyxl", "pandas", "pytest")
# A skip that reaches too far must not look like a success.
FEWEST_PASSED = 2400
READ_PYTHONPATH = 'import os, sys; sys.path += filter(None, os.getenv("PYTHONPATH", "").split(";"))\n'


@pytest.fixture(scope="module")
def unpacked(wine, built):
    from daemon.installer.build import export_commit, install_wheels

    zipfile.ZipFile(next(built.glob("*.zip"))).extractall(wine.drive / "unpacked")
    program = wine.drive / "unpacked" / "gearstock"
    source = export_commit(wine.drive / "work" / "main")
    if (ROOT.parent / "shared").is_dir():  # some tests read reference files there
        (source.parent / "shared").symlink_to(ROOT.parent / "shared")
    project = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    tools = [need for need in project["optional-dependencies"]["dev"] if need.startswith(TOOLS)]
    search_path = next(program.glob("*/python3*._pth"))
    # Processes that the tests start import from `tests`, and this Python does not look in the current folder.
    search_path.write_text(search_path.read_text() + "C:\\work\\main\n")
    # Nor does it read PYTHONPATH, by which the tests hand over plug-ins.
    (search_path.parent / "Lib" / "site-packages" / "tests.pth").write_text(READ_PYTHONPATH)
    version = search_path.stem.replace("python3", "3.")
    install_wheels(tools, version, program / "plugins")
    wine.add_cures(program)
    return program / "gearstock-runtime" / "python.exe", source


def outcomes(report):
    """How many tests of each folder passed, and how many tests were skipped. For a run in which none failed."""
    cases = list(ElementTree.parse(report).iter("testcase"))
    passed = [case.get("classname").split(".")[1] for case in cases if case.find("skipped") is None]
    return Counter(passed), len(cases) - len(passed)


def test_the_tests_that_need_nothing_of_linux(wine, unpacked, monkeypatch, capsys):
    python, source = unpacked
    monkeypatch.setitem(wine.environment, "TZ", "Europe/Berlin")  # the tests of summer time need it
    chosen = os.environ.get("TESTS", "").split()
    options = (
        "-p tests.windows.skips -n 2 --dist loadfile --timeout=300 --tb=short -rfE --junitxml=report.xml"
    )
    wine.run(python, "-m", "pytest", *options.split(), *chosen, cwd=source, timeout=3000)
    passed, skipped = outcomes(source / "report.xml")
    with capsys.disabled():
        print(f"\nUnder Wine: {passed.total()} passed, {skipped} skipped")
    assert passed
    if not chosen:
        folders = {path.parent.name for path in source.glob("tests/*/test_*.py")}
        assert folders - set(passed) == set(), "no test of these folders passed"
        assert passed.total() >= FEWEST_PASSED
