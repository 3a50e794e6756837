import platform
import re

import numba
import numpy as np
import pytest

from tcgraph import Rule, generate
from tcgraph.engine import sweep
from tcgraph.engine.edge_stream import edge_stream_of
from tcgraph.runtime.kernels import block_rows


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_the_sweeps_inner_loop_is_vector_instructions():
    program = sweep.sweep_of(edge_stream_of(generate.star(4), Rule())).program
    # A kernel loaded from the disk cache has no assembly to show.
    compiled = numba.njit(_nrt=False)(sweep.spread.py_func)
    compiled(program, 0, block_rows(program.rows), np.ones(8, np.int64), None, None)
    stores = re.findall(
        r"mov(?:dqu|ups)\d*\s+%[xyz]mm\d+, \d*\(%\w+,%\w+\)", compiled.inspect_asm(compiled.signatures[0])
    )
    assert stores
    assert re.search(
        r"\b(v?por[dq]?|v?orps|vpternlog[dq])\s.*%[xyz]mm", compiled.inspect_asm(compiled.signatures[0])
    )
