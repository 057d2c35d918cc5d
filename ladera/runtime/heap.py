"""A priority queue for kernels: a binary heap of grid cells, with the least key on top."""

import numpy as np

from ladera.runtime.kernel import inner_kernel

ENTRY = np.dtype([("key", "f8"), ("cell", "i8")])


@inner_kernel
def push(heap: np.ndarray, size: int, key: float, cell: int) -> int:
    """Add a cell to a heap of `size` entries, and return its new size."""
    place = size
    while place and heap[(place - 1) // 2].key > key:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place].key = key
    heap[place].cell = cell
    return size + 1


@inner_kernel
def pop(heap: np.ndarray, size: int) -> int:
    """Take out the cell with the least key, and return it. The heap is then one entry smaller."""
    cell = heap[0].cell
    last = size - 1
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[last].key:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = heap[last]
    return cell
