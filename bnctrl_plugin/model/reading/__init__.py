"""Files, tables and numbers as people give them. Nothing here knows a network."""
