"""The `musicweaver` command."""
