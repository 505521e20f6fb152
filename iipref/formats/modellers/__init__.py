"""Problems and answers from other Python libraries, taken from their objects so that no file rounds a digit.

`access` tells the library by the object's class, and imports only that library's module here. The module's
`problem` hands the variables and rows to an `assembly.Assembly`, and refuses by name whatever is not linear.
Its `solution` has `answers` make a record of what the solved model holds. `milp` takes SciPy's arrays.
"""
