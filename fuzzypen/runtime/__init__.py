"""Time limits that hold in any thread, and the lock on the working precision."""
