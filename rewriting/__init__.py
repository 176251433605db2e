"""The rule model, its checks, and passes from program to program."""
