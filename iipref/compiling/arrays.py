"""The types of a record's fields. Compiled, an array of d dimensions is d levels of bare pointers."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = Annotated[NDArray[np.float64], "float64", 1]
Floats2: TypeAlias = Annotated[NDArray[np.float64], "float64", 2]
Floats3: TypeAlias = Annotated[NDArray[np.float64], "float64", 3]
Ints: TypeAlias = Annotated[NDArray[np.int64], "int64", 1]
Ints2: TypeAlias = Annotated[NDArray[np.int64], "int64", 2]
