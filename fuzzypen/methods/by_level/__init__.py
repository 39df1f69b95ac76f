"""The optimal value by α: what `extension`, `verdegay`, `chance` and `jimenez` share."""
