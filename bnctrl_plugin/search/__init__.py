"""The cheapest set of nodes with a property that adding a node never spoils."""
