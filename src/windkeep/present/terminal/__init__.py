"""Text for a terminal, a module for each command."""
