"""Tables from CSV, workbooks and Python: the data of a model, and the rows that `audit` checks."""
