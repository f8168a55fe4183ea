"""Cholesky factors of a stack of packed triangles, in place.

NumPy's routine copies each matrix in and out, which with the unpacking takes as long as factoring it. SciPy's wrappers
hold the GIL. So large real blocks go straight to the LAPACK that SciPy exports for compiled code.
"""

import ctypes
import functools
from collections.abc import Callable

import numpy as np
from scipy.linalg import cython_lapack

from simcore.support.checks import Array

from ..spectra.blocks import pack, unpack_lower

#: From this height on, a block takes long enough to be worth a call of its own.
_LARGE = 64
#: Up to this height, the eigenvalues of a whole stack cost less than trying its matrices one by one.
_TINY = 6
#: The C types of each routine's arguments, all of them pointers.
_ARGUMENTS = {
    "dtpttr": "char int double double int int",
    "dpotrf": "char int double int int",
    "dtrttp": "char int double int double int",
}
_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_capsule_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@functools.cache
def _routine(name: str) -> Callable[..., None] | None:
    """None unless SciPy declares it with the expected types. Only the factoring is worth releasing the GIL for."""
    capsule = getattr(cython_lapack, "__pyx_capi__", {}).get(name)
    if capsule is None:
        return None
    signature = _capsule_name(capsule)
    declared = signature.decode().removeprefix("void (").removesuffix(" *)").split(" *, ")
    if " ".join("double" if kind.endswith("cython_lapack_d") else kind for kind in declared) != _ARGUMENTS[name]:
        return None
    prototype = ctypes.CFUNCTYPE if name == "dpotrf" else ctypes.PYFUNCTYPE
    return prototype(None, *[ctypes.c_void_p] * len(declared))(_capsule_address(capsule, signature))


def _by_lapack(blocks: Array, height: int) -> Array | None:
    """None if these blocks, or this SciPy, do not allow it."""
    expand, factor, compress = map(_routine, _ARGUMENTS)
    fits = blocks.dtype == np.float64 and blocks.flags.carray and blocks.shape[1] == height * (height + 1) // 2
    if not (fits and expand and factor and compress):
        return None
    scratch, order, status = np.empty((height, height)), ctypes.c_int(height), ctypes.c_int()
    square, size, info = scratch.ctypes.data, ctypes.addressof(order), ctypes.addressof(status)
    failed, first = np.zeros(len(blocks), bool), blocks.ctypes.data
    for index in range(len(blocks)):
        block = first + index * blocks.strides[0]
        expand(b"L", size, block, square, size, info)
        factor(b"L", size, square, size, info)
        if status.value:
            failed[index] = True
        else:
            compress(b"L", size, square, size, block, info)
    return failed


def _by_numpy(blocks: Array, height: int, margin: Array) -> Array:
    matrices, failed = unpack_lower(blocks, height), np.zeros(len(blocks), bool)
    try:
        pack(np.linalg.cholesky(matrices), out=blocks)
        return failed
    except np.linalg.LinAlgError:
        pass
    if height <= _TINY:
        failed = np.linalg.eigvalsh(matrices)[:, 0] < margin
        blocks[~failed] = pack(np.linalg.cholesky(matrices[~failed]))
        return failed
    for index, matrix in enumerate(matrices):
        try:
            blocks[index] = pack(np.linalg.cholesky(matrix))
        except np.linalg.LinAlgError:
            failed[index] = True
    return failed


def factor_where_possible(blocks: Array, height: int, margin: Array) -> Array:
    """Overwrite the ``blocks`` that have a Cholesky factor with it, and say which have none.

    A block with an eigenvalue below its ``margin`` may count as having none.
    """
    failed = _by_lapack(blocks, height) if height >= _LARGE else None
    return _by_numpy(blocks, height, margin) if failed is None else failed
