"""Compile the lattice engine's search loop ahead of need: `python -m iipref.lattice.kernel.build [FILE]`."""

import sys

from iipref.compiling import builder
from iipref.lattice.kernel import loop

if __name__ == "__main__":
    builder.main([loop.__name__, *sys.argv[1:]])
