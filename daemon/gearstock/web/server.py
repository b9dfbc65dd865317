"""Serving an app until the process is asked to stop."""

import asyncio
import contextlib
import gc
import logging
import signal
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass

import uvicorn
from fastapi import FastAPI

from gearstock.auth.starting import require_credentials
from gearstock.auth.tls import certificate_validity, server_context
from gearstock.config.access import NO_ACCESS_TABLE, Access
from gearstock.config.address import Address
from gearstock.web.access.guard import Policy
from gearstock.web.access.origins import OwnHosts
from gearstock.web.access.rules import LARGEST_HEAD_BYTES
from gearstock.workers.event_loop import run_server

GRACE_SECONDS = 2

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Site:
    listener: socket.socket
    url: str
    tls: ssl.SSLContext | None
    policy: Policy


@contextlib.contextmanager
def listening(address: Address, access: Access) -> Iterator[Site]:
    """Every fault in [access] is raised before the address is bound."""
    require_credentials(access, address)
    tls = server_context(access)
    if tls is None and not address.is_loopback:
        log.warning(
            "Passwords and readings cross the network unencrypted from %s. "
            "Set certificate and key under [access] in %s.",
            address,
            access.source,
        )
    with address.bind() as listener, contextlib.ExitStack() as stack:
        sign_in = None
        if access.table.users:
            from gearstock.web.access.accounts import Accounts
            from gearstock.web.access.sign_in import SignIn

            # The file is named after the port, because `serve` may run from the same station file as the daemon.
            browsers = access.source.absolute().with_name(f"signed-in-{listener.getsockname()[1]}.json")
            sign_in = SignIn(stack.enter_context(contextlib.closing(Accounts(access.table.users, browsers))))
        policy = Policy(OwnHosts.of(address, access.table.hosts), sign_in, certificate_validity(access))
        yield Site(listener, address.url(listener, "https" if tls else "http"), tls, policy)


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Keeps uvicorn from handling signals: the gauges and the store must stop before the server does."""
        yield


@contextlib.contextmanager
def stop_signals() -> Iterator[asyncio.Event]:
    """An event that Ctrl-C and SIGTERM set. Windows has no `add_signal_handler`."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    before = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set)) for number in numbers
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.asynccontextmanager
async def serving(
    app: FastAPI, listener: socket.socket, tls: ssl.SSLContext | None = None
) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        log_config=None,
        log_level="warning",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=GRACE_SECONDS,
        h11_max_incomplete_event_size=LARGEST_HEAD_BYTES,
    )
    config.load()
    config.ssl = tls
    server = _Server(config)
    task = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await task


def serve_pages(
    build: Callable[[Policy], FastAPI], address: Address, access: Access = NO_ACCESS_TABLE
) -> None:
    """For an app with no daemon behind it."""

    async def serve(site: Site) -> None:
        with stop_signals() as stop:
            async with serving(build(site.policy), site.listener, site.tls):
                # A long page makes many objects, and the collector would go over all that is loaded each time.
                gc.freeze()
                print(f"gearstock is at {site.url}/", flush=True)
                await stop.wait()

    with listening(address, access) as site:
        run_server(serve(site))
