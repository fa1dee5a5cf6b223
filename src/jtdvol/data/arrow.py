"""Arrays between numpy and Arrow. pyarrow's own converters import pandas, which costs 0.4 s."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def _bits(buffer: pa.Buffer, array: pa.Array) -> NDArray[np.bool_]:
    bits = np.unpackbits(np.frombuffer(buffer, np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(np.bool_)


def to_numpy(array: pa.Array, dtype: type) -> NDArray[Any]:
    """The values of an array whose storage is `dtype`. Null floats become NaN."""
    if not len(array):
        return np.empty(0, dtype)
    validity, data = array.buffers()
    if dtype is np.bool_:
        return _bits(data, array)
    values: NDArray[Any] = np.frombuffer(data, dtype, array.offset + len(array))[array.offset :]
    return np.where(_bits(validity, array), values, np.nan) if array.null_count else values


def from_numpy(values: NDArray[Any]) -> pa.Array:
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else values
    buffer = pa.py_buffer(np.ascontiguousarray(data))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def from_strings(texts: Sequence[str]) -> pa.Array:
    joined = "".join(texts)
    encoded = texts if joined.isascii() else (text.encode(errors="replace") for text in texts)
    offsets = np.zeros(len(texts) + 1, np.int32)
    np.cumsum(np.fromiter(map(len, encoded), np.int32, len(texts)), out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(joined.encode(errors="replace"))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


def from_lists(offsets: NDArray[Any], values: NDArray[Any]) -> pa.Array:
    """List `i` is `values[offsets[i]:offsets[i + 1]]`."""
    items = from_numpy(values)
    buffers = [None, pa.py_buffer(offsets.astype(np.int32))]
    return pa.Array.from_buffers(pa.list_(items.type), len(offsets) - 1, buffers, children=[items])


def whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)
