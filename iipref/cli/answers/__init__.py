"""How the commands show their answers.

`values` spells a number, and `printing` a sum or a point. On those stand `conflicts` for `explain`, `reports`
for `check`, `trace` for `solve --trace`, and `verified` for `verify`.
"""
