"""The Boolean function of one node, in each of its forms.

A rule says only how its function is put together from operations such as AND and NOT. What those
operations work on is left to the caller, so the same description gives the rule's value, its truth
table, its formula as text, and its encoding for each solver.

Reading order
-------------
The frame:

1. `logic`: the operations, and `Bits`, which carries them out on many states at once.
2. `rule`: the base class `Rule`, whose method `build` applies them.
3. `circuit`: `Expression`, the rule of any formula, and `Circuit`, which makes one. It defines the
   *literals* that the rest of `model` computes with.

The other kinds of rule:

4. `threshold` and `xor`: the families that the paper studies.
5. `unknown`: what is known of a rule that is not given in full.

What can be done with any known rule:

6. `satisfy`: decide whether it can be true, without a solver.
7. `covers`: rewrite it as a short sum of products.
8. `spelling`: write it as text.
9. `bytecode`: compile it to a Python function.
"""
