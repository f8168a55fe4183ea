"""The length that a classic NetCDF file must have. The NetCDF library reads zeros past the end of a shorter one."""

import math
from pathlib import Path
from typing import BinaryIO

#: Bytes in each external type, by its number.
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_WORD = 4


def _padded(size: int) -> int:
    return -(-size // _WORD) * _WORD


class _Header:
    """The fields of versions 1, 2 and 5, which differ in the width of counts and offsets."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, version = stream, stream.read(_WORD)[-1]
        self._count_bytes, self._offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8

    def _integer(self, width: int) -> int:
        if len(found := self._stream.read(width)) < width:
            raise OSError("it ends within its header")
        return int.from_bytes(found, signed=True)

    def count(self) -> int:
        return self._integer(self._count_bytes)

    def offset(self) -> int:
        return self._integer(self._offset_bytes)

    def type_bytes(self) -> int:
        return _TYPE_BYTES[self._integer(_WORD)]

    def entries(self) -> range:
        self._integer(_WORD)  # the kind of list
        return range(self.count())

    def skip(self, item_bytes: int = 1) -> None:
        """Pass over a name, or an attribute's values."""
        self._stream.seek(_padded(item_bytes * self.count()), 1)

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip()
            self.skip(self.type_bytes())


def promised_bytes(path: Path) -> int:
    """Where the last value ends, going by the header."""
    with path.open("rb") as stream:
        header = _Header(stream)
        records, lengths = header.count(), []
        for _ in header.entries():
            header.skip()
            lengths.append(header.count())
        header.skip_attributes()
        fixed, per_record = [0], []
        for _ in header.entries():
            header.skip()
            shape = [lengths[header.count()] for _ in range(header.count())]
            header.skip_attributes()
            size = header.type_bytes() * math.prod(filter(None, shape))  # the record dimension has length 0
            header.count()  # the size again, which overflows for large variables
            if shape[:1] == [0]:
                per_record.append((header.offset(), size))
            else:
                fixed.append(header.offset() + size)
    record_bytes = per_record[0][1] if len(per_record) == 1 else sum(_padded(size) for _, size in per_record)
    last_record = [start + (records - 1) * record_bytes + size for start, size in per_record if records > 0]
    return max(fixed + last_record)
