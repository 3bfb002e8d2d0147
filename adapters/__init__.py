"""One module for each outside format or library, installed as ``bnctrl_plugin.adapters``."""
