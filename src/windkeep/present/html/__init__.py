"""Self-contained HTML reports. `kit` draws pages of any kind; the rest reports on a store."""
