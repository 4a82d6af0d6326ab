"""What has been released. These assertions never change; only `doors.py` follows the code."""
