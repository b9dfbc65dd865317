"""Every driver from the wire to the database, and what must never get that far."""

import pytest

from gearstock_simulators import MahrGauge, ModbusGauge, RegisterMap, SylvacGauge
from gearstock_simulators.families import FAMILIES
from tests.faults.shop import Shop
from tests.support.simulators import CABLE
from tests.support.waiting import wait_until

PUSHING = ["sylvac", "sylvac-simplex", "mitutoyo", "uwave", "mw", "mahr", "mahr-c1202", "heidenhain"]
PUSHING += ["ascii-idh", "ascii-cdi"]
ASKED = [name for name in FAMILIES if name not in ("uwave", "sylvac-simplex")]
IN_INCHES = ["uwave", "mw", "mahr", "heidenhain", "ascii-cdi"]

# A frame, where it is counted, and words that the operator sees.
REFUSED = [
    ("sylvac", b"ERR0\r", "faults", "sensor error"),
    ("sylvac", b"ERR3\r", "faults", "out of its measuring range"),
    ("mitutoyo", b"911\r", "faults", "no data from the gauge"),
    ("mitutoyo", b"01A+015.576\r", "rejected", "not a reading"),
    ("uwave", b"ST10001012345678901\r", "faults", "does not answer its transmitter"),
    ("uwave", b"DT10001+000015.576M\r", "rejected", "not a reading"),
    ("mw", b"1 TO 999999.99 mm\r\n", "faults", "no data from the gauge"),
    ("mahr", b"ERR4\r", "faults", "locked"),
    ("mahr", b"+015.576 deg\r", "rejected", "angle"),
    ("mahr-c1202", b"1 ERR6;2 +015.576 mm;3 ERR6\r", "faults", "switched off"),
    ("heidenhain", b"+   15.5760 ?  \r\n", "faults", "reports a fault"),
    ("heidenhain", b"+   15.5760   G\r\n", "rejected", "minimum, maximum or difference"),
    ("ascii-idh", b"GX01,+0015.5760\r\n", "rejected", "not sending its present value"),
    ("sylvac", b"+015.5", "rejected", "cut short"),
    # It fits one read. A longer one may be parted by a pause on a busy machine, and count twice.
    ("sylvac", b"+015.576" * 200 + b"\r", "rejected", "too long"),
    ("sylvac", b"\xfe+015.576\r", "rejected", "not a reading"),
]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with Shop() as shop:
        for number, (name, make) in enumerate(FAMILIES.items()):
            keys = {"reject": ["G[XMW]01,.*"]} if name == "ascii-idh" else {}
            on = "tcp" if name in ("modbus", "modbus-rtu") or number % 3 == 2 else CABLE
            shop.add(name, shop.simulate(make(), on), poll=3600, **keys)
        for name in IN_INCHES:
            shop.add(f"{name} in inches", shop.simulate(FAMILIES[name](units="in")), units="mm")
        shop.add("chatty", shop.simulate(SylvacGauge(banner=True, echo=True), "tcp"))
        shop.add("polled", shop.simulate(MahrGauge()), capture="every", poll=0.05)
        marked = RegisterMap(sentinel=0x7FFFFFFF)
        shop.add("sentinel", shop.simulate(ModbusGauge(marked)), sentinels=[0x7FFFFFFF])
        shop.add("status", shop.simulate(ModbusGauge(RegisterMap(status_register=2))), status_register=2)
        shop.add("exception", shop.simulate(ModbusGauge(), "tcp"))
        shop.add("checksum", shop.simulate(ModbusGauge()), timeout=0.3)
        yield shop.start(tmp_path_factory.mktemp("frames"))


@pytest.mark.parametrize("family", ASKED)
def test_a_capture_reads_the_gauge(shop, family):
    cell = shop[family]
    cell.device.set(15.576)
    reading = shop.daemon.capture(name=family)
    assert (reading["value_mm"], reading["verdict"]) == (15.576, "grind")
    assert reading["stock_per_flank_mm"] == pytest.approx(0.050)


@pytest.mark.parametrize("family", PUSHING)
def test_a_spoilt_press_is_counted_and_the_next_is_read_through_noise(shop, family):
    cell = shop[family]
    before, rejected = cell.values, cell.gauge["rejected"]
    cell.faults.garble = True
    cell.simulator.measure(15.531)
    cell.faults.garble, cell.faults.noise = False, True
    cell.simulator.measure(15.532)
    cell.faults.noise = False
    assert cell.wait_for_value(15.532) == [*before, 15.532]
    assert cell.gauge["rejected"] >= rejected + 2


@pytest.mark.parametrize(("family", "frame", "count", "words"), REFUSED, ids=lambda each: repr(each)[:24])
def test_a_bad_frame_is_counted_and_explained_and_the_next_is_read(shop, family, frame, count, words):
    cell = shop[family]
    cell.simulator.measure(15.551)
    before, counted = cell.wait_for_value(15.551), cell.gauge[count]
    cell.simulator.send(frame)
    cell.wait_for(**{count: counted + 1})
    status = cell.status
    assert words in status["gauges"][0]["notice"]
    # The operator pressed the button, and must not take the old number for the answer.
    assert (status["display"]["freshness"], status["display"]["infeed"]) == ("stale", None)
    cell.simulator.measure(15.552)
    assert cell.wait_for_value(15.552) == [*before, 15.552]
    assert (cell.gauge["state"], cell.status["display"]["freshness"]) == ("online", "current")


def test_banners_and_echoes_are_counted_and_spoil_nothing(shop):
    cell = shop["chatty"]
    cell.wait_for(rejected=1)
    cell.device.set(15.576)
    assert cell.capture() == 15.576
    echoes = cell.simulator.request_count
    cell.simulator.send(b"SY210.1.2\r")
    cell.wait_for(rejected=2 + echoes)
    assert (cell.values, cell.status["display"]["freshness"]) == ([15.576], "current")


@pytest.mark.parametrize("family", IN_INCHES)
def test_the_unit_in_the_frame_wins_over_the_files(shop, family):
    cell = shop[f"{family} in inches"]
    cell.simulator.measure(0.6125 * 25.4)
    assert wait_until(lambda: cell.values) == [pytest.approx(15.5575)]


def test_a_polled_gauge_stores_nothing_while_it_reports_errors(shop):
    cell = shop["polled"]
    cell.faults.errors = True
    cell.wait_for(state="fault", live=None, detail="The gauge cannot give a reading now.")
    cell.device.set(15.6)
    cell.wait_for_polls(3)
    cell.device.set(15.576)
    cell.wait_for_polls(1)
    cell.faults.errors = False
    assert 15.6 not in cell.wait_for_value(15.576)


@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("sentinel", "errors", "its error value"),
        ("status", "errors", "status 0x0001"),
        ("exception", "errors", "a failure of its own"),
        ("checksum", "garble", "unreadable answer"),
    ],
)
def test_a_modbus_fault_refuses_the_capture_and_passes(shop, name, fault, words):
    cell = shop[name]
    cell.device.set(15.576)
    setattr(cell.faults, fault, True)
    wait_until(lambda: words in (cell.gauge["detail"] or ""))
    assert cell.try_capture().status_code == 503
    assert (cell.values, cell.gauge["live"]) == ([], None)
    setattr(cell.faults, fault, False)
    cell.faults.noise = cell.faults.split = True
    assert wait_until(lambda: cell.try_capture().json().get("value_mm")) == 15.576
