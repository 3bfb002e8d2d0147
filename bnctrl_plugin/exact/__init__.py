"""The exact method for any rules. docs/method.md gives the arguments that it rests on."""
