"""What users take away: tables, a report, and code that repeats the run."""
