"""What is kept on disk, in SQLite: runs, studies and background tasks."""
