"""The public verbs. Each reads its arguments, runs a task, and checks what comes back."""
