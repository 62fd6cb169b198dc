"""The `glme` command."""
