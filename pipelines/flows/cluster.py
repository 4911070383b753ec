"""Spread work over an existing Dask cluster. Workers get plain functions, so they need no Prefect server."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ...models.errors import InputError
from ..run import Spread, in_turn

_CONNECT_SECONDS = 15


@contextmanager
def spread_over(address: str | None, *, through_prefect: bool) -> Iterator[Spread]:
    if address is None:
        yield in_turn
        return
    with ExitStack() as stack:
        try:
            client = _connect(address, through_prefect, stack)
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except ImportError:
            raise InputError(
                "--dask needs roadcall's `dask` extra. Install it, here and on the workers."
            ) from None
        except (OSError, ValueError) as error:
            raise InputError(
                f"--dask: no Dask cluster with a worker answers at {address} ({error})."
            ) from None

        def spread(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            # The scheduler gives a lost worker's tasks to the others.
            return client.gather([client.submit(function, item, pure=False) for item in items])

        yield spread


def _connect(address: str, through_prefect: bool, stack: ExitStack) -> Any:
    if through_prefect:
        from prefect_dask.task_runners import DaskTaskRunner

        return stack.enter_context(
            DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_SECONDS})
        ).client
    from distributed import Client

    return stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
