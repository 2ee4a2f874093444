"""The factory as plain data, the ledger that changes it, its events and the KPIs that follow from them."""
