import numpy as np
import pytest

from simcore.circulant.roots import packed_cholesky
from simcore.circulant.spectra.blocks import pack, unpack_lower


def test_this_scipy_exports_the_routines():
    assert all(map(packed_cholesky._routine, packed_cholesky._ARGUMENTS))


@pytest.mark.parametrize("exported", [True, False])
@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("height", [1, 5, 20, 64, 71])
def test_blocks_become_their_factors_and_one_that_has_none_stays(monkeypatch, height, kind, exported):
    if not exported:
        monkeypatch.setattr(packed_cholesky, "_routine", lambda name: None)
    parts = np.random.default_rng(height).normal(size=(4, height, 2 * height)).view(kind)
    matrices = parts @ parts.conj().swapaxes(1, 2) + np.eye(height)
    matrices[2, -1, -1] = -1
    blocks = pack(matrices)
    assert packed_cholesky.factor_where_possible(blocks, height, np.zeros(4)).tolist() == [False, False, True, False]
    roots = unpack_lower(blocks, height)
    np.testing.assert_allclose(roots[[0, 1, 3]], np.linalg.cholesky(matrices[[0, 1, 3]]), atol=1e-12)
    np.testing.assert_array_equal(roots[2], np.tril(matrices[2]))
