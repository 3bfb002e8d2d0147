"""Networks, questions and answers, and how they are read and saved. There is no solver here.

`verify` trusts this folder, so it is written to be read. Each part imports only from those before
it, and its ``__init__.py`` gives a reading order:

1. `kinds` and `report`: the closed sets of words, and text for a terminal or a notebook.
2. `reading`: files, tables and numbers as people give them.
3. `rules`: the Boolean function of one node.
4. `networks`: nodes, species, states and targets; `load` and `save`.
5. `questions`: a model under conditions, and what a search may choose.
6. `answers`: results and plans, and the frame in which they are saved.
"""
