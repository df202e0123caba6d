"""Hydra configuration groups shipped with windkeep."""
