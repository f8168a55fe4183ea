"""Frames without end, and the restart file that lets another process go on with them."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from simcore.grids.domain import Domain, check_domain, stored_form
from simcore.grids.file_grid import rebuilt
from simcore.models.base import Model
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.catalogue import model_values
from simcore.reading.any_file import PathLike
from simcore.reading.arrays.netcdf import LOCK
from simcore.simulation.markov import STREAM_SIZES, Markov, check_streams
from simcore.simulation.planning import Request, plan
from simcore.simulation.simulators import warn_if_approximate
from simcore.support import checks, memory
from simcore.support.atomic import atomic_path
from simcore.support.blas import serial_blas
from simcore.support.checks import Array
from simcore.support.errors import InputError, NoRecordError
from simcore.support.parallel import Progress
from simcore.support.seeds import Seed, Source, seed_entropy
from simcore.support.work import Work

from .clock import Clock
from .files import stored_record, with_grid_arrays
from .labelled import file_attributes, labelled
from .record import check_version, reading_record, recorded_model, shared_record
from .stream_files import append, create, frames_in

#: Of a stream's record. Raise it, and teach ``resume`` the old form, whenever a stored one would be read differently.
FORMAT_VERSION = 1
RECORD = "spherefields_stream"
#: Keeps a stream's noise apart from that of the same seed's fields and movies.
_OWN_NOISE = 2**61
#: A state is stored in rows of this length, since the readers limit the size of one array.
_STATE_ROW = 5_000_000


class Stream:
    """Frames of ``model`` on ``grid`` without end, in level memory. ``next(stream)`` gives one, and :meth:`take`
    several.

    The model is a :class:`Separable` one, or a sum of them, with exponential or damped-cosine time. The first frame is
    already stationary, and the frames are the same however they are taken. Each ``member`` of a ``seed`` is an
    independent stream.

    ``time_step`` is in the unit of the model's time scales, or sets that unit, as "6h" does. ``start`` is the date of
    the first frame. ``blocks``, ``refinable``, ``threads``, ``memory_budget`` and ``progress`` are as for
    :class:`Simulator`.

    >>> from simcore import Grid, Separable
    >>> stream = Stream(Separable(), Grid(4, 8), time_step=0.5, seed=1)
    >>> next(stream).shape, stream.take(3).shape, stream.position
    ((4, 8), (3, 4, 8), 4)
    """

    def __init__(
        self,
        model: SpaceTimeModel,
        grid: Domain,
        time_step: Any = 1.0,
        *,
        seed: Seed = None,
        member: int = 0,
        start: Any = None,
        blocks: str = "auto",
        refinable: bool = False,
        threads: int | None = None,
        memory_budget: memory.Budget = None,
        progress: Progress = None,
    ) -> None:
        checks.instance("model", model, Model, "a space-time model, such as Separable()")
        check_streams(model)
        self.model, self.grid, self.refinable = model, check_domain(grid), refinable
        self.seed, self.member = seed_entropy(seed), checks.integer("member", member, 0)
        self._clock = Clock.of(time_step, start=start)
        self.time_step, self.time_unit, self.start = self._clock.step, self._clock.unit, self._clock.start
        work = Work(threads, memory.memory_budget(memory_budget), progress)
        planned = plan(Request(model, grid, blocks, refinable, time=STREAM_SIZES), work)
        planned.footprint.require(work)
        self._footprint, self._work = planned.footprint, work.quiet()
        self._markov = Markov(model, planned.space, self.time_step, Source(self.seed, (_OWN_NOISE, self.member)), work)
        #: ``noise_size`` counts the deviates behind one frame.
        self.embedding, self.noise_size = self._markov.embedding, self._markov.noise_size
        warn_if_approximate(self.embedding)

    @property
    def position(self) -> int:
        """The number of frames so far. The next one is at ``position`` times ``time_step``."""
        return self._markov.position

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Array:
        return self.take(1)[0]

    def _room_for(self, count: int) -> Array:
        self._work.require(self._footprint.total(count), f"Taking {count:,} frames at once", "Take fewer at a time")
        return np.empty((count, *self.grid.shape))

    def take(self, count: int) -> Array:
        """The next ``count`` frames, as ``(count, *grid.shape)``."""
        frames = self._room_for(checks.integer("count", count, 0))
        before = self.position, [chain.state for chain in self._markov.chains]
        try:
            with serial_blas():  # once for all stages
                for frame in frames:
                    self._markov.advance(frame)
        except BaseException:  # such as Ctrl-C: no frame is skipped
            self._markov.go_to(*before)
            raise
        return frames

    def transform(self, noise: ArrayLike) -> Array:
        """The linear map behind the first frames: ``noise`` ``(frames, noise_size)`` to ``(frames, *grid.shape)``."""
        white = checks.real_array("noise", noise)
        if white.ndim != 2 or white.shape[1] != self.noise_size or not np.isfinite(white).all():
            raise InputError(f"noise has shape {white.shape}: it must be (frames, {self.noise_size}), and finite")
        self._markov.transform(white, frames := self._room_for(len(white)))
        return frames

    def _record(self) -> dict[str, Any]:
        model_values(self.model)  # refuses a model that no file could rebuild
        names = ("seed", "member", "time_step", "time_unit", "start", "refinable")
        own = {name: getattr(self, name) for name in names} | {"blocks": self.embedding.blocks}
        return shared_record(FORMAT_VERSION, self.model, self.grid, self.embedding) | own

    def save(self, path: PathLike) -> None:
        """Write a NetCDF restart file to ``path``, whole or not at all. It replaces an earlier restart file, and no
        other.
        """
        import xarray

        path, state = Path(path), np.concatenate([chain.state.ravel() for chain in self._markov.chains])
        arrays = dict(stored_form(self.grid).arrays)
        rows = {f"state_{at}": state[at : at + _STATE_ROW] for at in range(0, len(state), _STATE_ROW)}
        arrays |= {name: ((f"{name}_noise",), row, {}) for name, row in rows.items()}
        sizes = [chain.state.size for chain in self._markov.chains]
        record = self._record() | {"position": self.position, "state": list(rows), "state_sizes": sizes}
        record["checksum"] = _checksum(record, {name: values for name, (_, values, _) in arrays.items()})
        if path.exists() and not _is_restart_file(path):
            raise InputError(f"{path} is no restart file, so it is not replaced: choose another name")
        with atomic_path(path, overwrite=True) as partial, LOCK:
            dataset = xarray.Dataset(arrays, attrs={RECORD: json.dumps(record)})
            try:
                dataset.to_netcdf(partial, engine="netcdf4")
            except RuntimeError as error:
                raise OSError(f"the restart file could not be written; the disk may be full ({error})") from None

    @classmethod
    def resume(cls, path: PathLike, **options: Any) -> Self:
        """The stream that goes on from the restart file at ``path``, or from the last frame of a file that it was
        written to.

        ``options`` are any of ``threads``, ``memory_budget`` and ``progress``.
        """
        text, arrays = stored_record(Path(path), RECORD)
        if text is None:
            raise NoRecordError("the file holds no record of a stream")
        with reading_record("stream"):
            record = json.loads(text)
            check_version(record, FORMAT_VERSION)
            if record.pop("checksum") != _checksum(record, arrays):
                raise InputError("the file is damaged: what it holds does not match its checksum")
            step = f"{record['time_step']!r}{record['time_unit'] or ''}"
            named = {name: record[name] for name in ("seed", "member", "start", "blocks", "refinable")}
            model, grid = recorded_model(record), rebuilt(record["grid"], arrays)
            position = frames_in(Path(path)) if record["position"] is None else record["position"]
            state = np.concatenate([np.zeros(0), *(arrays[name] for name in record["state"])])
        stream = cls(model, grid, step, **named, **options)
        markov, sizes = stream._markov, record["state_sizes"]
        if sizes == [chain.state.size for chain in markov.chains]:
            states = zip(np.split(state, np.cumsum(sizes[:-1])), markov.chains, strict=True)
            markov.go_to(position, [own.reshape(chain.state.shape) for own, chain in states])
        else:  # it holds no state, or one of a few frequencies more or less, as another computer may keep
            markov.replay_to(position, stream._work.reporting_to(options.get("progress")))
        return stream


def _checksum(record: dict[str, Any], arrays: dict[str, Array]) -> str:
    digest = hashlib.sha256(json.dumps(record, sort_keys=True).encode())
    for name in [*record["grid_arrays"], *record["state"]]:
        digest.update(np.nan_to_num(np.ascontiguousarray(arrays[name], "<f8")).data)
    return digest.hexdigest()


def _is_restart_file(path: Path) -> bool:
    try:
        return json.loads(stored_record(path, RECORD)[0] or "")["position"] is not None
    except (ValueError, KeyError, TypeError):
        return False


def write_stream(
    stream: Stream, path: Path, total: int, written: Callable[[int], None], *, is_new: bool, overwrite: bool
) -> None:
    """Add the stream's frames to a file until it holds the ``total``.

    The file has a record with no position and no state. Its number of frames is the one, and gives the other.
    """
    if is_new:
        record: dict[str, Any] = stream._record() | {"position": None, "state": [], "state_sizes": []}
        record["checksum"] = _checksum(record, {name: one[1] for name, one in stored_form(stream.grid).arrays.items()})
        dataset = with_grid_arrays(labelled(np.empty((0, *stream.grid.shape)), stream.grid, stream._clock), stream.grid)
        attributes = file_attributes("Gaussian random field on the sphere in time", record, stream.embedding)
        create(path, dataset.assign_attrs(attributes | {RECORD: json.dumps(record)}), overwrite)
    elif _is_restart_file(path):
        raise InputError(f"{path} is a restart file, which holds no frames to add to")
    append(path, range(stream.position, total), stream.time_step, stream.__next__, written)
