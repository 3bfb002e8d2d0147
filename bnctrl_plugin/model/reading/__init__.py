"""Files, tables and numbers as people give them. Nothing here knows a network.

The rule of this folder is that all input is accounted for: it is used, named in a notice, or
refused.

1. `files` and `numbers`: text in any encoding, and exact numbers.
2. `given`: the forms in which an argument arrives.
3. `tables`: the one grammar by which a table is split into cells. `cells` has their words.
4. `value_tables` and `entries`: names, or names with values, such as a state or costs.
5. `sheets` and `records`: tables with a name and several columns in each row, such as scenarios.
"""
