"""Kinds of rule. Each module holds a family's native rule and the plugin that recognises it."""
