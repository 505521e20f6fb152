"""Compile the lattice engine's kernels ahead of need: `python -m iipref.lattice.kernel.build [FILE]`."""

import sys

from iipref.compiling import builder
from iipref.lattice.kernel import loop
from iipref.lattice.kernel.finding import loop as finder_loop

if __name__ == "__main__":
    builder.main([loop.__name__, *sys.argv[1:]])
    if not sys.argv[1:]:
        builder.main([finder_loop.__name__])
