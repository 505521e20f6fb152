* iipref: {"expected": {"status": "optimal", "objective": "35/2"}}
* iipref: {"source": "Written for this test"}
* iipref: {"note": "A sample."}
* iipref: {"row": "second row", "as": ["c2"]}
* iipref: {"row": "thirds", "as": ["thirds"], "times": "3"}
* iipref: {"free_row": "spare", "at": 3, "entries": {"x": "1", "y": "1", "v3
* iipref+ ": "1"}}
* iipref: {"variable": "gr\u00f6\u00dfe 1", "as": "v3"}
* iipref: {"bounds": "v3", "as": ["v3_bounds"], "times": "3"}
* iipref: {"comment": "the offset is minus the objective's RHS"}
NAME
OBJSENSE
    MAX
ROWS
 N  obj
 G  first
 G  c2
 L  thirds
 G  v3_bounds
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj       1
    x         first     1
    x         c2        4
    x         thirds    1
    y         obj       -1
    y         first     2
    y         c2        3
    v3        obj       0.25
    v3        thirds    3
    v3        v3_bounds  3
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       obj       -5
    RHS       first     -3
    RHS       c2        2
    RHS       thirds    15
    RHS       v3_bounds  1
RANGES
    RNG       first     11
    RNG       c2        13
    RNG       v3_bounds  11
BOUNDS
 FR BND       x
 LO BND       y         -9
 PL BND       y
 FR BND       v3
ENDATA
