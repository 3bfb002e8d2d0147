"""Results and plans, and the frame in which they are saved.

Reading order
-------------
1. `result`: `Result`, which prints and converts itself, and the phrases that results share.
2. `certificate`: the keys that every saved result has, and how its question is read back.
3. `answer`: `Answer`, a result with a question, and `Optimum`, the answer of a search.
4. `plan`: `Plan`, the signals that lead to a target, and the replay that checks them.
5. `plan_file`: reading a saved plan.
"""
