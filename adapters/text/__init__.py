"""What the text formats share: the syntax of rules, in both directions."""
