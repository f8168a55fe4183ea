"""Cholesky factors of the blocks of sphere × time, of which many are too small to matter."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from simcore.support.checks import Array
from simcore.support.parallel import CHUNK, slices
from simcore.support.work import Work

from ..spectra.blocks import unpack_lower
from ..spectra.cutoff import NOTHING
from ..spectra.few_lags import FewLags
from ..spectra.fourier import even_transform, multiplicity
from ..spectra.rings import Rings
from ..spectra.time_circle import dealt_order
from .base import RealisedPairs, Roots, check_variance
from .factors import blocks_at_once, packed_products, shifted_cholesky

#: A block with no entry above this share of the variance is neither factored nor stored. It is half the shift.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class Harm:
    """What was added to some blocks and left out of them. That of several adds up."""

    #: For each row, the variance that was added. What is added is itself a covariance, so no entry of it is larger.
    added: Array
    left_out: float
    #: By how much a point's covariance with itself exceeds the model's at each distinct lag, as a mean over the rings.
    in_time: Array
    #: The most negative eigenvalue that was dropped, or 0.
    lowest: float

    @classmethod
    def total(cls, harms: Iterable["Harm"]) -> "Harm":
        added, left_out, in_time, lowest = zip(*(vars(harm).values() for harm in harms), strict=True)
        return cls(np.sum(added, axis=0), sum(left_out), np.sum(in_time, axis=0), min(lowest))

    @property
    def max_error(self) -> float:
        return max(float(self.added.max()), self.left_out)


@dataclass(frozen=True, eq=False)
class MovieFactors(Roots):
    """Those of the frequencies in ``window``, packed as ``blocks.assemble`` packs the blocks.

    Those not ``kept`` are zero, mostly on pages never touched.
    """

    window: slice
    packed: Array
    kept: Array
    harm: Harm

    def colour(self, noise: Array, n_times: int, work: Work) -> None:
        """The first ``n_times`` frames of ``noise`` ``(batch, circle, *rings.shape)`` become correlated, in place."""
        height, order = self.rings.height, dealt_order(self.circle, n_times)
        noise = noise[:, :, self.window]

        def multiply(chunk: slice) -> None:
            kept = self.kept[chunk].ravel()
            if not kept.any():
                noise[:, :n_times, chunk] = 0
                return
            # (freq, lag, parts, height, batch, 2), whose last two axes a real root multiplies together
            spectrum = np.ascontiguousarray(fft.rfft(noise[:, order, chunk], axis=1).transpose(2, 1, 4, 5, 0, 3))
            columns = spectrum.view(float).reshape(len(kept), height, 4 * len(noise))
            columns[~kept] = 0
            packed, wanted = self.packed[chunk].reshape(len(kept), -1), np.flatnonzero(kept)
            for some in slices(len(wanted), blocks_at_once(self.rings)):
                columns[wanted[some]] = unpack_lower(packed[wanted[some]], height) @ columns[wanted[some]]
            coloured = fft.irfft(spectrum, self.circle, axis=1)[:, :n_times]
            noise[:, :n_times, chunk] = coloured.transpose(4, 1, 0, 5, 2, 3)

        step = min(blocks_at_once(self.rings) // self.kept[0].size, 4 * CHUNK // noise[:, :, 0].size)
        work.map(multiply, slices(len(self.kept), step))

    def multiplied_out(self, work: Work) -> list[RealisedPairs]:
        return packed_products(self.rings, self.packed, work)


def joined(pieces: list[MovieFactors]) -> MovieFactors:
    """For multiplying them out."""
    if len(pieces) == 1:
        return pieces[0]
    return dataclasses.replace(pieces[0], packed=np.concatenate([piece.packed for piece in pieces]))


def factorise_movie(
    rings: Rings, packed: Array, window: slice, lags: FewLags, variance: float, work: Work
) -> MovieFactors:
    """Transform the assembled ``lags`` in time and factor each block as it appears, in place."""
    check_variance(variance)
    circle, assembled, smallest = lags.wrap.circle, len(lags.lags), _NEGLIGIBLE * abs(variance)
    kept, mean_added = np.zeros(packed.shape[:3], bool), np.zeros(packed.shape[:3])
    in_longitude, dead = multiplicity(rings.n_lon)[window] / rings.n_lon, rings.dead[window]
    share = np.outer(in_longitude, multiplicity(circle) / circle) / rings.parts
    row_shares = rings.row_shares / rings.weights**2

    def factor(freqs: slice, times: slice, blocks: Array) -> tuple[Array, float]:
        """``blocks`` are those at ``packed[freqs, times]``."""
        matters = np.abs(blocks[..., 0]) > smallest  # the first entry settles it for most
        if not matters.all():
            matters = (blocks.max(axis=-1) > smallest) | (blocks.min(axis=-1) < -smallest)
        found = np.nonzero(matters)
        freq, time, part = where = found[0] + freqs.start, found[1] + times.start, found[2]
        if not len(freq):
            return np.zeros(rings.height), 0.0
        roots = blocks.reshape(len(freq), -1) if matters.all() else blocks[found]
        added, lowest = shifted_cholesky(roots, rings.height, abs(variance))
        packed[where], kept[where] = roots, True
        added[dead[freq, part]] = 0
        mean_added[where] = added @ row_shares
        return share[freq, time] @ added, lowest

    at_once = 3 * blocks_at_once(rings) // 2

    def transform_and_factor(freqs: slice) -> list[tuple[Array, float]]:
        source = packed[freqs, :assembled].reshape(freqs.stop - freqs.start, assembled, -1)
        if not source.any():
            return []
        step = max(1, at_once // (rings.parts * len(source)))

        def made(times: slice) -> tuple[Array, float]:
            return factor(freqs, times, lags.transform(source, times).reshape(packed[freqs, times].shape))

        # The later slots are filled first, while the first ones still hold the assembled lags.
        first = min(max(assembled, step), lags.n_frequencies)
        done = [made(slice(first + some.start, first + some.stop)) for some in slices(lags.n_frequencies - first, step)]
        if assembled <= step:
            done.append(made(slice(0, first)))
        else:
            for columns in slices(source.shape[-1], CHUNK // source[..., 0].size):
                source[..., columns] = lags.transform(source[..., columns], slice(assembled))
            done += [factor(freqs, times, packed[freqs, times]) for times in slices(assembled, step)]
        packed[freqs, :assembled][~kept[freqs, :assembled]] = 0
        return done

    done = work.map(transform_and_factor, slices(len(packed), at_once // kept[0].size))
    results = [(np.zeros(rings.height), 0.0), *(result for some in done for result in some)]
    left_out = smallest * float((share[..., None] * ~kept).sum())
    if rings.top and window.stop == rings.top:
        left_out += NOTHING * abs(variance)
    in_time = even_transform(in_longitude @ mean_added.mean(axis=2), circle) / circle
    added, lowest = sum(added for added, _ in results) / rings.weights**2, min(lowest for _, lowest in results)
    harm = Harm(added, left_out, in_time, lowest)
    return MovieFactors(rings, circle, harm.max_error, lowest, window, packed, kept, harm)
