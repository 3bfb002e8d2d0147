"""Which nodes tell all fixed points apart? `pin` has the verb, and `cores` its proof."""
