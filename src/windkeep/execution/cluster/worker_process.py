"""What a local worker does, from the moment that the launcher starts it."""

import asyncio
import gc
import logging
import multiprocessing
import os
import signal
import threading
import warnings

from windkeep.errors import WindkeepWarning
from windkeep.execution.cluster.local import NO_MONITORING


def work(address: str, core: int | None = None, gpu: str | None = None) -> None:
    if core is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})
    if gpu is not None:
        os.environ["CUDA_VISIBLE_DEVICES"] = gpu
    gc.set_threshold(100_000)  # searching the libraries' objects as they load is slow
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", WindkeepWarning)  # the client has given them already
    threading.Thread(target=_end_with_launcher, daemon=True).start()
    asyncio.run(_serve(address))


def _end_with_launcher() -> None:
    if launcher := multiprocessing.parent_process():
        launcher.join()
        os._exit(0)


async def _serve(address: str) -> None:
    import dask
    from distributed import Worker

    dask.config.set(NO_MONITORING)
    logging.disable(logging.CRITICAL)  # the client reports what goes wrong
    async with Worker(
        address,
        nthreads=1,
        host="127.0.0.1",
        dashboard=False,
        dashboard_address="127.0.0.1:0",
        memory_limit=0,  # Dask holds no data here that it could spill
    ) as worker:
        await worker.finished()
