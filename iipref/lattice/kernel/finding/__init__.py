"""Finding points with no LP and no proof, which is far quicker than proving that there are none.

`entropy` fits a Gaussian to the region's integer points. `basis` block-reduces the lattice in that metric,
and `finder` enumerates the likeliest part of the ball around the mean, again and again on new bases. All that
is hot is in `loop`, a kernel of its own, which is built only for a hard problem. None of it decides anything.
"""
