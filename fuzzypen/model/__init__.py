"""A problem and its parts. Reading one is the work of `readers`."""
