"""Networks, their species and states, and how they are loaded and saved."""
