"""A CSV file with a row for each particle of a run, which grows as the run does.

A particle depends only on its number, so its row is worked out anew, whichever thread, worker or earlier run has
counted it. The run moves on only as far as the rows are written, so the two agree however it ends.
"""

import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError
from engine.messages import quoted_path
from engine.runs.run import Run
from engine.runs.saving import reported
from engine.stop import Stop

HEADER = b"particle,start_z,start_sin_theta,time,hole,z,sin_theta,collisions,angle\n"
_ROW = "%d,%r,%r,%r,%d,%r,%r,%d,%r\n"
_LONGEST_ROW = 256  # bytes
_MOST_ROWS = 1 << 14  # in one go, which keeps memory flat
_WARM_UP = 8  # rows, which compile the kernels before any clock starts
_POLL_SECONDS = 0.01


class ParticleFile:
    """The file at a checked path. Making this changes nothing, and refuses a run that has no rows.

    A file that it `continues` must have the rows of that run.
    """

    def __init__(self, path: Path, run: Run, stop: Stop, *, continues: bool) -> None:
        from engine.simulation.particles import Particles  # which imports numba

        self._path = path
        self._particles = Particles(run.scenario.experiment)
        self._rows(0, _WARM_UP, stop)
        self._kept = self._kept_bytes = 0
        if continues and path.exists():
            with reported(path), path.open("rb") as file:
                self._kept, self._kept_bytes = self._rows_to_keep(file, run.particles, stop)

    def following(self, run: Run, steps: Generator[Run, None, None], threads: int, stop: Stop) -> Iterator[Run]:
        """The `steps` that go on from `run`, each once its rows are written. Long ones are cut, as writing is slow."""
        with closing(steps), reported(self._path), self._path.open("r+b" if self._kept else "wb") as file:
            if self._kept:
                file.truncate(file.seek(self._kept_bytes))
            else:
                file.write(HEADER)
            deque(self._write(file, self._kept, run.particles, threads, stop), maxlen=0)
            for later in steps:
                began = time.perf_counter() - later.seconds
                if later.particles == run.particles:
                    yield later
                with closing(self._write(file, run.particles, later.particles, threads, stop)) as counts:
                    for count in counts:
                        # Not stopped half way, since these rows are in the file.
                        is_last = run.particles + count == later.particles
                        simulate = run.scenario.experiment.simulate
                        tally = later.tally if is_last else run.tally + simulate(run.particles, count)
                        run = replace(later, tally=tally, seconds=time.perf_counter() - began)
                        yield run
                        if run.finished:
                            return

    def _write(self, file: BinaryIO, first: int, end: int, threads: int, stop: Stop) -> Generator[int, None, None]:
        """Write the rows of these particles, and yield the size of each part."""
        size = min(max((end - first) // threads, 1), _MOST_ROWS)
        parts = ((start, min(size, end - start)) for start in range(first, end, size))
        flying: deque[tuple[int, Future[bytes]]] = deque()
        abandon = Stop()
        with ThreadPoolExecutor(threads, thread_name_prefix="rows") as pool:
            try:
                while True:
                    for start, count in islice(parts, threads - len(flying)):
                        flying.append((count, pool.submit(self._rows, start, count, abandon)))
                    if not flying:
                        return
                    stop.check()
                    if wait([flying[0][1]], _POLL_SECONDS).done:
                        count, future = flying.popleft()
                        file.write(future.result())
                        file.flush()
                        yield count
            finally:
                abandon.set()

    def _rows(self, first: int, count: int, stop: Stop) -> bytes:
        starts, fates = self._particles.follow(first, count, stop)
        columns = *starts, fates.time, fates.hole, fates.z, fates.sin_theta, fates.collisions, fates.angle
        rows = zip(range(first, first + count), *(column.tolist() for column in columns), strict=True)
        return "".join([_ROW % row for row in rows]).encode()

    def _rows_to_keep(self, file: BinaryIO, most: int, stop: Stop) -> tuple[int, int]:
        """The number of the file's whole rows, but at `most` so many, and the byte at which those end.

        It has more than the run file if a crash came between two saves of that.
        """
        lines = iter(lambda: file.readline(_LONGEST_ROW), b"")
        is_own = HEADER.startswith(next(lines, b""))
        kept, end, last = 0, len(HEADER), b""
        for line in lines:
            if not kept:
                is_own = is_own and self._rows(0, 1, stop).startswith(line)
            if not is_own or kept == most or not line.endswith(b"\n"):
                break
            kept, end, last = kept + 1, end + len(line), line
            stop.check()
        if not is_own or (kept and last != self._rows(kept - 1, 1, stop)):
            advice = "choose another name, or use --force to overwrite it"
            raise InputError(f"{quoted_path(self._path)} exists, and does not have this run's particles; {advice}")
        return kept, end
