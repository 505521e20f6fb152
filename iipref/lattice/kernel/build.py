"""Compile the lattice engine's kernels ahead of need: `python -m iipref.lattice.kernel.build [FILE]`."""

import sys

from iipref.compiling import builder
from iipref.lattice.kernel import loop
from iipref.lattice.kernel.direct import loop as direct_loop
from iipref.lattice.kernel.finding import loop as finder_loop

if __name__ == "__main__":
    builder.main([loop.__name__, *sys.argv[1:]])
    for other in () if sys.argv[1:] else (finder_loop, direct_loop):
        builder.main([other.__name__])
