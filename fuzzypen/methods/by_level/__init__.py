"""The optimal value by α: what `extension` and `verdegay` share."""
