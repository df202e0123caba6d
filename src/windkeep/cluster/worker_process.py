"""The program of a local worker. Its arguments are the scheduler's address and perhaps a core."""

import asyncio
import gc
import logging
import os
import signal
import sys
import threading
import warnings

from windkeep.cluster.local import NO_MONITORING
from windkeep.errors import WindkeepWarning


def _end_with_client() -> None:
    os.read(sys.stdin.fileno(), 1)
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


def main(address: str, core: str | None = None) -> None:
    if core is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {int(core)})
    gc.set_threshold(100_000)  # searching the libraries' objects as they load is slow
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", WindkeepWarning)  # the client has given them already
    threading.Thread(target=_end_with_client, daemon=True).start()
    asyncio.run(_serve(address))


if __name__ == "__main__":
    main(*sys.argv[1:])
