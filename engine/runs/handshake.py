"""Connecting to a Dask scheduler. Dask's parts hang or fail obscurely unless their versions match, so we ask first."""

import asyncio
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import distributed
from distributed.versions import VersionMismatchWarning, get_versions

from engine.errors import InputError
from engine.messages import printable, quoted

_CONNECT_SECONDS = 4
_TLS_SETTINGS = "set ca-file, client.cert and client.key under distributed.comm.tls in Dask's configuration"


def open_client(address: str) -> Any:
    connection = _connection_options(address)
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
            versions = thread.submit(asyncio.run, _ask_versions(address, connection)).result()
        check_versions(f"the scheduler at {quoted(address)}", versions)
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except InputError:
        raise
    except distributed.comm.core.FatalCommClosedError:
        raise InputError(f"the TLS handshake with {quoted(address)} failed; {_TLS_SETTINGS}") from None
    except (OSError, RuntimeError, ValueError, TypeError):
        raise InputError(f"no Dask scheduler answered at {quoted(address)} within {_CONNECT_SECONDS} s") from None


def check_versions(who: str, versions: dict[str, Any]) -> None:
    """Refuse a scheduler or a worker whose Dask or Python is not ours."""
    theirs, ours = _essentials(versions), _essentials(get_versions())
    if names := [name for name in ours if theirs[name] != ours[name]]:
        found, wanted = (", ".join(f"{name} {each[name]}" for name in names) for each in (theirs, ours))
        raise InputError(f"{who} has {found}, but this program has {wanted}; install the same versions everywhere")


def _essentials(versions: dict[str, Any]) -> dict[str, str]:
    found = {name: printable(str(versions["packages"].get(name))) for name in ("python", "dask", "distributed")}
    return found | {"python": ".".join(found["python"].split(".")[:2])}


def _connection_options(address: str) -> dict[str, Any]:
    try:
        options: dict[str, Any] = distributed.Security().get_connection_args("client")
    except (OSError, ValueError) as error:
        raise InputError(
            f"Dask cannot load its certificates ({printable(str(error))[:100]}); {_TLS_SETTINGS}"
        ) from None
    is_tls = address.lower().startswith("tls:")
    if is_tls and options["ssl_context"] is None:
        raise InputError(f"{quoted(address)} needs certificates; {_TLS_SETTINGS}")
    if options["require_encryption"] and address.lower().startswith("tcp:"):
        raise InputError(f"Dask's configuration requires encryption, so use tls:// and not {quoted(address)}")
    return options


async def _ask_versions(address: str, connection: dict[str, Any]) -> dict[str, Any]:
    async with distributed.rpc(address, connection_args=connection, timeout=_CONNECT_SECONDS) as scheduler:
        return await asyncio.wait_for(scheduler.versions(), 2 * _CONNECT_SECONDS)
