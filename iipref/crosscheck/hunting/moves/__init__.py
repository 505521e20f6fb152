"""The shrinker's passes. Each proposes problems to the `search`, and none runs to its own fixed point.

`OPENING` runs once. Then `MAIN` is repeated while it helps, and `LAST_RESORT` is tried whenever it does not.
The `structure` comes first, as all else is cheaper on a small problem; then `coordinates`; then `values`.
"""

from iipref.crosscheck.hunting.moves import coordinates, structure, values

_REMOVALS = (
    structure.drop_rows,
    structure.fix_variables,
    structure.drop_row_and_variable,
    structure.substitute_variables,
    structure.rows_to_bounds,
)
OPENING = (structure.forget_names, *_REMOVALS, structure.isolate_coefficient)
MAIN = (
    *_REMOVALS,
    coordinates.move_origin,
    coordinates.scale_down,
    coordinates.change_units,
    coordinates.shear,
    values.drop_numbers,
    values.lower_numbers,
    structure.relax_integers,
    coordinates.flip_signs,
    structure.forget_names,
)
LAST_RESORT = (structure.isolate_coefficient, structure.isolate_row, values.scan_small_numbers)
