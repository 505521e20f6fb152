"""Compile every kernel ahead of need, as for a container image: `python -m iipref.compiling`."""

import gc

from iipref.compiling import builder, cache

if __name__ == "__main__":
    gc.disable()
    for entries in sorted(cache.PACKAGE_ROOT.glob("iipref/**/entries.py")):
        builder.main([".".join(entries.parent.relative_to(cache.PACKAGE_ROOT).parts)])
