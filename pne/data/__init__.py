"""From files, generators and bundled tables to problems, and back to files."""
