"""What can be wrong around Prefect, in words. `run --direct` is always a way round."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...models.errors import InputError
from ..warehouse.folder import SurroundingsError

_WAY_ROUND = "`roadcall run --direct` needs no Prefect."
_NOT_ALLOWED = (401, 403)


def without_logins(text: str) -> str:
    """The address of a server or a proxy may hold a password."""
    return re.sub(r"://[^\s/]*@", "://***@", text)


def prefect_failed(cause: str) -> SurroundingsError:
    return SurroundingsError(without_logins(f"{cause} {_WAY_ROUND}"))


@contextmanager
def starting_prefect() -> Iterator[None]:
    """For steps that hold none of the pipeline: whatever they raise comes from Prefect or its settings."""
    try:
        yield
    except (InputError, SurroundingsError):
        raise
    except Exception as error:
        raise _explained(error) from None


@contextmanager
def talking_to_prefect() -> Iterator[None]:
    """For the flow itself. Prefect's errors are put into words, and the pipeline's pass."""
    import httpx
    from prefect.exceptions import PrefectException

    try:
        yield
    except Exception as error:
        # Prefect wraps a server that it cannot reach in a RuntimeError.
        if any(isinstance(one, httpx.HTTPError | PrefectException) for one in (error, error.__cause__)):
            raise _explained(error) from None
        raise


def _explained(error: Exception) -> SurroundingsError:
    server = f"The Prefect server at {os.environ.get('PREFECT_API_URL')}"
    if getattr(getattr(error, "response", None), "status_code", None) in _NOT_ALLOWED:
        return prefect_failed(
            f"{server} does not let roadcall in. Set PREFECT_API_AUTH_STRING to its user:password, "
            "or PREFECT_API_KEY for Prefect Cloud."
        )
    words = " ".join(without_logins(str(error)).split())[:400]
    cause = f"Prefect cannot be used ({type(error).__name__}: {words})."
    proxies = [name for name in ("all_proxy", "http_proxy", "https_proxy") if _is_set(name)]
    if proxies and isinstance(error, ImportError | ValueError):
        return prefect_failed(
            f"{cause} It reads {' and '.join(proxies).upper()} even for a server on this machine: unset that "
            "for roadcall, or, for a SOCKS proxy, install socksio."
        )
    return prefect_failed(f"{cause} Check its server, and the variables that begin with PREFECT_.")


def _is_set(variable: str) -> bool:
    return bool(os.environ.get(variable) or os.environ.get(variable.upper()))


def unused_address() -> str | None:
    """What to tell a user whose Prefect profile names a server. Runs go only to one that is named for roadcall."""
    if os.environ.get("PREFECT_API_URL"):
        return None
    # A profile that cannot be read names no server.
    with suppress(OSError, ValueError, KeyError, TypeError, RuntimeError):
        home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect")
        path = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml").expanduser()
        profiles = tomllib.loads(path.read_text(encoding="utf-8"))
        active = os.environ.get("PREFECT_PROFILE") or profiles["active"]
        if address := profiles["profiles"][active]["PREFECT_API_URL"]:
            return without_logins(
                f"Your Prefect profile '{active}' names the server {address}, but roadcall starts one of its own. "
                "To use that server, set the environment variable PREFECT_API_URL to its address."
            )
    return None
