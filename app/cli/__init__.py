"""The `pickwave` command."""
