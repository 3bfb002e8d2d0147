"""Accounting for every part of a file, so that a reader passes over nothing in silence.

Each part is used, or is known to be harmless, or is named in a notice. If it could change a rule,
the file is refused. `fixed_names` decides that where a format has a vocabulary, as SBML has, and
`free_names` where users choose the names, as they do for columns.
"""
