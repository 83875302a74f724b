"""Where `joblib.Parallel()` sends its work: to local processes, or to a Dask cluster."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import joblib


class _Cluster(joblib.ParallelBackendBase):
    """Sends each task to Dask together with its data.

    joblib's own Dask backend first places large arguments on one worker, and a run hangs if that worker dies. A task
    that carries its data is simply given to another.
    """

    supports_retrieve_callback = True

    def __init__(self, address: str) -> None:
        from distributed import Client

        super().__init__()
        self.client = Client(address, set_as_default=False)
        self.executor = self.client.get_executor(pure=False)

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At one, joblib would do the work in this process.
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Callable[[Future[Any]], None]) -> Future[Any]:
        future: Future[Any] = self.executor.submit(func)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future[Any]) -> Any:
        return future.result()


def use_workers(jobs: int, scheduler: str | None) -> None:
    """Send every later `joblib.Parallel()` to a Dask scheduler, or else to `jobs` local processes."""
    if scheduler:
        joblib.parallel_config(backend=_Cluster(scheduler), n_jobs=-1)
    else:
        # With no backend named, work that prefers threads stays in this process.
        joblib.parallel_config(n_jobs=jobs)
