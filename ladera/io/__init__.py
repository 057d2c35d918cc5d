"""The only code that knows a file format; one format a file."""
