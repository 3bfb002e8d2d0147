"""How large a model may be. Each limit lies well above real use."""

from bnctrl_plugin.errors import InputError

# Brackets within brackets, or XML elements within elements.
MAX_NESTING = 100_000
MAX_NODES = 1_000_000
# The model inside an archive. A few kilobytes could otherwise unpack to fill the memory.
MAX_UNPACKED_BYTES = 64 << 20
# The most that one rule may take on export: names in its text, or prime implicants.
MAX_WRITTEN_NAMES = 2_000_000
MAX_IMPLICANTS = 100_000
# The highest level of a multi-valued species.
MAX_LEVEL = 255


def check_node_count(count: int) -> None:
    """Raise InputError if a model has too many nodes. Readers ask as they go, to stop early."""
    if count > MAX_NODES:
        raise InputError(f"the model has more than {MAX_NODES:,} nodes, which is the limit")
