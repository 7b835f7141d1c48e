"""The executors that the config key `executor` names, and the check that a Dask scheduler answers."""

import asyncio
import logging
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import psutil
from joblib.externals import loky

from composer import shell
from composer.jobs.errors import Terminated, one_line, say
from composer.jobs.processes import end_programs_of, follow, leave_signals_to_parent

SCHEDULER_SECONDS = 10.0


@contextmanager
def open_executor(name: str, workers: int, address: str | None) -> Iterator[Executor]:
    """Start an executor of `workers` threads or processes, or connect to the Dask scheduler at `address`."""
    with ExitStack() as stack:
        executor: Any
        if name == "threads":
            executor = ThreadPoolExecutor(workers, thread_name_prefix="objective")
            stack.enter_context(_ending_programs_on_sigterm())
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        elif name == "processes":
            executor = _ProcessPool(workers, initializer=_serve, initargs=(os.getpid(),))
            stack.callback(executor.shutdown, kill_workers=True)
        else:
            executor = _dask_client(workers, address, stack).get_executor()
        yield executor


class _ProcessPool(loky.ProcessPoolExecutor):
    """Unlike Python's own pool, loky's neither forks nor runs the user's script again, and can kill its workers."""

    def submit(self, *arguments: Any) -> Any:
        future = super().submit(*arguments)
        future.cancel = lambda: False  # a cancelled future makes `shutdown` fail before it has killed them
        return future


@contextmanager
def _ending_programs_on_sigterm() -> Iterator[None]:
    """Unlike Ctrl-C, SIGTERM reaches no program that a thread has started, and Python would wait for that thread."""
    earlier = psutil.Process().children(recursive=True)
    try:
        yield
    except Terminated:
        end_programs_of([os.getpid()], spared=earlier)
        raise


def _serve(parent_id: int) -> None:
    leave_signals_to_parent()
    follow(parent_id, with_programs=True)


def _dask_client(workers: int, address: str | None, stack: ExitStack) -> Any:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        install = shell.python_command("-m", "pip", "install", "distributed")
        raise ValueError(f"executor=dask needs Dask, which this installs: {install}") from None
    # Under Hydra's logging, Dask would print several lines for each point.
    logger = logging.getLogger("distributed")
    stack.callback(logger.setLevel, logger.level)
    logger.setLevel(max(logger.level, logging.ERROR if address is None else logging.WARNING))
    if address is None:
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Without a dashboard the scheduler still opens an HTTP port, by default on every interface.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=None,
            silence_logs=logging.ERROR,
        )
        stack.enter_context(cluster)
        stack.callback(lambda: end_programs_of([worker.pid for worker in cluster.workers.values() if worker.pid]))
        return stack.enter_context(Client(cluster, set_as_default=False))
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own event loop is running in this one
            thread.submit(asyncio.run, asyncio.wait_for(_greet(address), SCHEDULER_SECONDS)).result()
        client = Client(address, timeout=SCHEDULER_SECONDS, set_as_default=False)
    except Exception as error:
        raise ValueError(
            f"executor.address={address}: no Dask scheduler answers there ({one_line(error)}); "
            "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
        ) from None
    stack.callback(client.close)
    return client


async def _greet(address: str) -> None:
    """Ask who listens at the address. A Dask client would wait for ever on a port that accepts it and says nothing."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as other:
        if (kind := (await other.identity())["type"]) != "Scheduler":
            raise ValueError(f"it is a {kind}")


def check_scheduler(executor: Executor) -> None:
    """Refuse a Dask executor whose scheduler has gone, since its futures would never end. Others pass."""
    if not type(executor).__module__.startswith("distributed."):
        return
    client = vars(executor)["_client"]
    try:
        cluster = client.sync(client.scheduler.identity, callback_timeout=SCHEDULER_SECONDS)
    except Exception as error:
        raise ValueError(f"executor: its Dask scheduler does not answer ({one_line(error)})") from None
    if not cluster["workers"]:
        say(f"waiting for a worker to join the Dask scheduler at {cluster['address']}")
