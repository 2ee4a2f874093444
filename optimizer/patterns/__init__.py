"""The most value from one board."""
