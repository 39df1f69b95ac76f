"""Soft constraints and goals: what `verdegay`, `zimmermann` and `tanaka` share."""
