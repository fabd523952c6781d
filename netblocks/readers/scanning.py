"""The loops over every byte of a table. Large files get them compiled.

Cells lie end to end in ``data``, each followed by a zero byte; cell k begins at ``starts[k]``.
"""

from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PERCENT, _MINUS, _POINT, _ZERO, _BRACE = b'\t\n "#%-.0{'


@hot_kernel
def split_rows(
    text: bytes, delimiter: int, data: bytearray, starts: Ints, firsts: Ints, lines: Ints
) -> tuple[int, int]:
    """Fill in the cells, and each row's first cell and line. The text ends with a line feed.

    A comment is a row of one cell, with its line negated. Empty rows are left out. Returns the
    number of rows, and the line at which broken quotes stopped the work, or 0.
    """
    at = row = cell = size = starts[0] = firsts[0] = 0
    line = 1
    while at < len(text):
        at = _past_blanks(text, at, delimiter)
        is_comment = text[at] == _HASH or text[at] == _PERCENT
        lines[row] = -line if is_comment else line
        first, filled = cell, False
        while True:
            begin = size
            if text[at] == _QUOTE:
                at, size, breaks = _copy_quoted(text, at + 1, delimiter, data, size)
                if at < 0:
                    return row, line
                line += breaks
            else:
                # networkx ends a line with the edge's attributes, as a dict.
                is_dict = delimiter == _SPACE and cell == first + 2 and text[at] == _BRACE
                stop = _NEWLINE if is_comment or is_dict else delimiter
                at, size = _copy_plain(text, at, stop, data, size)
            while size > begin and data[size - 1] <= _SPACE:
                size -= 1
            filled |= size > begin
            data[size] = 0
            size, cell = size + 1, cell + 1
            starts[cell] = size
            if text[at] == _NEWLINE:
                break
            at = _past_blanks(text, at + 1, delimiter)
            if delimiter == _SPACE:
                at = _past_remark(text, at) if cell > first + 1 else at
                if text[at] == _NEWLINE:
                    break
        if filled:
            row += 1
            firsts[row] = cell
        else:
            size, cell = size - (cell - first), first
        at, line = at + 1, line + 1
    return row, 0


@hot_step
def _past_blanks(text: bytes, at: int, delimiter: int) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


@hot_step
def _past_remark(text: bytes, at: int) -> int:
    if text[at] == _HASH and text[at + 1] == _SPACE:
        while text[at] != _NEWLINE:
            at += 1
    return at


@hot_step
def _copy_plain(text: bytes, at: int, stop: int, data: bytearray, size: int) -> tuple[int, int]:
    other_stop = _TAB if stop == _SPACE else stop
    while text[at] != stop and text[at] != other_stop and text[at] != _NEWLINE:
        data[size] = text[at]
        at, size = at + 1, size + 1
    return at, size


@hot_step
def _copy_quoted(
    text: bytes, at: int, delimiter: int, data: bytearray, size: int
) -> tuple[int, int, int]:
    """Returns where the cell ends, or −1 if its quotes are broken, and the lines that it spans."""
    at, breaks = _past_blanks(text, at, _SPACE), 0
    while at < len(text) and (text[at] != _QUOTE or text[at + 1] == _QUOTE):
        data[size] = text[at]
        breaks += text[at] == _NEWLINE
        at, size = at + 1 + (text[at] == _QUOTE), size + 1
    if at == len(text):
        return -1, size, breaks
    end = _past_blanks(text, at + 1, delimiter)
    if delimiter == _SPACE and end > at + 1:
        return end - 1, size, breaks
    return end if text[end] == delimiter or text[end] == _NEWLINE else -1, size, breaks


@hot_kernel
def gather(data: bytearray, starts: Ints, cells: Ints, out: bytearray) -> None:
    """Lay the chosen cells end to end, with their zero bytes."""
    size = 0
    for cell in cells:
        for at in range(starts[cell], starts[cell + 1]):
            out[size] = data[at]
            size += 1


@hot_kernel
def parse_integers(data: bytearray, starts: Ints, cells: Ints, values: Ints) -> bool:
    """Whether every cell is a plainly written integer of up to 18 digits; if so, their values."""
    for k in range(len(cells)):
        begin, end = starts[cells[k]], starts[cells[k] + 1] - 1
        digits = begin + (data[begin] == _MINUS)
        if not 0 < end - digits <= 18 or (data[digits] == _ZERO and end - begin > 1):
            return False
        value = 0
        for at in range(digits, end):
            if not _ZERO <= data[at] <= _ZERO + 9:
                return False
            value = 10 * value + data[at] - _ZERO
        values[k] = value if digits == begin else -value
    return True


@hot_kernel
def parse_decimals(data: bytearray, starts: Ints, cells: Ints, values: Floats) -> None:
    """The value of each cell that is up to 15 digits and a point, and −1 for any other.

    Such digits and their power of ten are exact as floats, so the quotient is rounded correctly.
    """
    for k in range(len(cells)):
        value, scale, digits = 0.0, 0.0, 0
        for at in range(starts[cells[k]], starts[cells[k] + 1] - 1):
            if _ZERO <= data[at] <= _ZERO + 9:
                value, scale, digits = 10 * value + (data[at] - _ZERO), 10 * scale, digits + 1
            elif data[at] == _POINT and not scale:
                scale = 1.0
            else:
                digits = 16
        values[k] = value / max(scale, 1.0) if 0 < digits <= 15 else -1


@hot_kernel
def hash_cells(data: bytearray, starts: Ints, cells: Ints, hashes: Ints) -> None:
    for k in range(len(cells)):
        value = 0
        for at in range(starts[cells[k]], starts[cells[k] + 1]):
            value = (value + data[at]) * 1_540_483_477 & 0xFFFFFFFF
            value ^= value >> 15
        hashes[k] = value


@hot_kernel
def find_originals(data: bytearray, starts: Ints, cells: Ints, slots: Ints, table: Ints) -> None:
    """Replace each cell's slot in a hash table by the first position that has the same text."""
    for k in range(len(cells)):
        slot = slots[k]
        while table[slot] >= 0 and not _equal(data, starts[cells[table[slot]]], starts[cells[k]]):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = k
        slots[k] = table[slot]


@hot_kernel
def number_slots(slots: Ints, table: Ints, firsts: Ints, pairs: Ints) -> int:
    """Number the slots as they first appear, at ``firsts``. Returns how many are distinct."""
    count = 0
    for k in range(len(slots)):
        known = table[slots[k]]
        is_new = known < 0  # no branch, or each cache miss would wait for the last
        table[slots[k]] = number = known + is_new * (count + 1)
        pairs[k >> 1, k & 1], firsts[count] = number, k
        count += is_new
    return count


@hot_step
def _equal(data: bytearray, first: int, second: int) -> bool:
    while data[first] == data[second] and data[first]:
        first, second = first + 1, second + 1
    return data[first] == data[second]
