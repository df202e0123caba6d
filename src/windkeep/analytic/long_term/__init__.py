"""The long-term average: failure rates times mean outages."""
