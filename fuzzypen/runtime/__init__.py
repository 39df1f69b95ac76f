"""Time limits that hold in any thread, the lock on the working precision, and the collector."""
