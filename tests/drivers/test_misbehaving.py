"""Streams, gateways out of step, restarting boards, early timers, and what a local port guards against."""

import asyncio
import ctypes
import fcntl
import os
import struct
import subprocess
import termios
from types import SimpleNamespace

import pytest

from gearstock_drivers import GaugeError, GaugeState, Rejected, Sample, StateChange, find_driver
from gearstock_drivers.settings import Line
from gearstock_drivers.trial import Trial
from gearstock_drivers.wires.local_port import check_windows_parity
from gearstock_simulators import MahrGauge, ModbusGauge, SylvacGauge
from tests.drivers.peers import Bench, make_settings, rtu
from tests.drivers.virtual import MemorySimulator
from tests.support.waiting import eventually

TIOCGEXCL = 0x80045440


def simulate(virtual, device, on="pty", **faults):
    simulator = MemorySimulator(device, on, virtual._devices)
    device.set(15.576)
    for name, value in faults.items():
        setattr(simulator.faults, name, value)
    return simulator


async def test_a_stream_is_live_is_never_asked_and_goes_offline_when_it_stops(virtual):
    simulator = simulate(virtual, SylvacGauge(), stream=True)
    gauge, heard = virtual.add("sylvac", simulator.port, poll=0.1, units="mm", stream=True, timeout=1)
    await virtual.start(gauge)
    assert heard.values == [15.576]
    simulator.device.set(15.54)
    assert (await gauge.read()).value == 15.54
    simulator.faults.stream = False
    with pytest.raises(GaugeError, match="sends no values"):
        await gauge.read()
    simulator.faults.stream = True
    await asyncio.sleep(0.2)
    assert gauge.state is GaugeState.ONLINE
    simulator.faults.stream = False
    await asyncio.sleep(2.1)
    assert (gauge.state, simulator.requests) == (GaugeState.OFFLINE, [])


async def test_a_gateway_that_is_one_behind_is_reconnected_and_its_answers_are_shown(virtual):
    device = ModbusGauge()
    simulator = simulate(virtual, device, "tcp", behind=True)
    gauge, heard = virtual.add("modbus", simulator.port, poll=0.1, **device.settings(), timeout=1)
    await virtual.hub.start()
    await asyncio.sleep(6)
    assert (gauge.state, gauge.counts.reconnects, heard.values[-1]) == (GaugeState.ONLINE, 1, 15.576)
    assert any("such as 03 04 00 00 3C D8" in change.detail for change in heard.of(StateChange))


async def test_bad_parity_gives_no_value_and_the_link_says_what_it_sees(virtual):
    simulator = simulate(virtual, MahrGauge(), parity=True)
    gauge, heard = virtual.add("mahr", simulator.port, poll=0.1, timeout=1)
    await virtual.hub.start()
    await asyncio.sleep(5)
    assert (heard.values, gauge.counts.reconnects) == ([], 1)
    assert "\\xff\\x00" in gauge.detail
    assert heard.of(Rejected)


@pytest.mark.parametrize("make", [SylvacGauge, MahrGauge, lambda: ModbusGauge(framing="rtu")])
async def test_a_trial_waits_for_a_board_that_restarts(virtual, make):
    device = make()
    simulator, trial = simulate(virtual, device, restart=True), Trial(virtual.clock)
    settings = make_settings(device.driver, port=simulator.port, **device.settings())
    gauge = trial.add(find_driver(device.driver), settings)
    async with trial:
        assert await gauge.port_trouble() is None
        assert (await gauge.ask_patiently()).value == 15.576


async def test_an_early_timer_does_not_shorten_the_gap_between_rtu_frames(virtual, monkeypatch):
    sleep, peer, gaps = asyncio.sleep, virtual.peer(), []
    monkeypatch.setattr(asyncio, "sleep", lambda seconds: sleep(seconds / 4))
    answered_at = None

    def answer(request):
        nonlocal answered_at
        if answered_at:
            gaps.append(virtual.clock() - answered_at)
        answered_at = virtual.clock()
        return rtu("01 03 02 00 01")

    peer.answer = answer
    virtual.add("modbus", peer.port, poll=0, line="1200 8N1", type="int16", units="mm")
    await virtual.hub.start()
    await sleep(1)
    assert min(gaps) >= 3.5 * 10 / 1200


async def test_a_press_that_waited_unread_is_marked(tmp_path):
    frozen = SimpleNamespace(seconds=100.0)
    bench = Bench(tmp_path, clock=lambda: frozen.seconds)
    peer = bench.peer()
    gauge, heard = bench.add("sylvac", peer.port, units="mm")
    await bench.start(gauge)
    peer.send(b"+015.576\r")
    await eventually(lambda: heard.values)
    peer.send(b"+015.540\r")
    (link,) = bench.hub._links.values()
    link.wire._collect()
    frozen.seconds += 4
    link.wire.catch_up()
    await eventually(lambda: len(heard.values) == 2)
    await bench.close()
    assert [sample.waited for sample in heard.of(Sample)] == [False, True]


def is_exclusive(descriptor):
    return bool(struct.unpack("i", fcntl.ioctl(descriptor, TIOCGEXCL, bytes(4)))[0])


@pytest.mark.parametrize(
    ("line", "flags"),
    [("4800 7E2", termios.INPCK), ("9600 8E1", termios.INPCK), ("9600 8N1", 0)],
)
async def test_a_port_checks_parity_and_is_exclusive_while_open(bench, line, flags):
    peer = bench.peer()
    gauge, _ = bench.add("sylvac", peer.port, units="mm", line=line)
    await bench.start(gauge)
    assert termios.tcgetattr(peer.slave)[0] & (termios.INPCK | termios.PARMRK | termios.IGNPAR) == flags
    assert is_exclusive(peer.slave)
    await bench.hub.close()
    assert not is_exclusive(peer.slave)


async def test_a_line_of_seven_bits_has_its_bad_bytes_marked(bench):
    """Opening a pty does not come to this, since a pty always carries eight."""
    peer = bench.peer()
    from gearstock_drivers.wires.local_port import check_posix_parity  # Windows lacks it

    check_posix_parity(peer.slave, Line.parse("4800 7E2"))
    assert termios.tcgetattr(peer.slave)[0] & termios.PARMRK


async def test_a_program_that_has_the_port_already_is_named(bench):
    peer = bench.peer()
    gauge, _ = bench.add("sylvac", peer.port, units="mm")
    with subprocess.Popen(["cat"], stdin=peer.slave) as reader:  # noqa: ASYNC220
        try:
            await bench.hub.start()
            await eventually(lambda: f"cat (process {reader.pid})" in gauge.detail)
        finally:
            os.kill(reader.pid, 9)
    await eventually(lambda: gauge.state is GaugeState.ONLINE)


def test_windows_is_told_to_replace_a_byte_of_bad_parity():
    class State(ctypes.Structure):
        _fields_ = (("fParity", ctypes.c_int), ("fErrorChar", ctypes.c_int), ("ErrorChar", ctypes.c_char))

    written = []
    win32 = SimpleNamespace(DCB=State, GetCommState=lambda *_: 1)
    win32.SetCommState = lambda _, state: written.append(state._obj) or 1
    check_windows_parity(win32, 7)
    assert (written[0].fParity, written[0].fErrorChar, written[0].ErrorChar) == (1, 1, b"\xff")
    win32.SetCommState = lambda *_: 0
    with pytest.raises(OSError, match="parity"):
        check_windows_parity(win32, 7)
