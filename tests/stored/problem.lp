\ iipref: {"expected": {"status": "optimal", "objective": "35/2"}}
\ iipref: {"source": "Written for this test"}
\ iipref: {"note": "A sample."}
\ iipref: {"row": "first", "as": ["first_lo", "first_hi"]}
\ iipref: {"row": "second row", "as": ["c2_lo", "c2_hi"]}
\ iipref: {"row": "thirds", "as": ["thirds"], "times": "3"}
\ iipref: {"free_row": "spare", "at": 3, "entries": {"x": "1", "y": "1", "v3
\ iipref+ ": "1"}}
\ iipref: {"variable": "gr\u00f6\u00dfe 1", "as": "v3"}
\ iipref: {"bounds": "v3", "as": ["v3_bounds_lo", "v3_bounds_hi"], "times":
\ iipref+  "3"}
\ iipref: {"constant": "iipref_constant"}
Maximize
 obj: + 1 x - 1 y + 0.25 v3 + 5 iipref_constant
Subject To
 first_lo: + 1 x + 2 y >= -3
 first_hi: + 1 x + 2 y <= 8
 c2_lo: + 4 x + 3 y >= 2
 c2_hi: + 4 x + 3 y <= 15
 thirds: + 1 x + 3 v3 <= 15
 v3_bounds_lo: + 3 v3 >= 1
 v3_bounds_hi: + 3 v3 <= 12
Bounds
 x free
 y >= -9
 v3 free
 iipref_constant = 1
General
 x y v3 iipref_constant
End
