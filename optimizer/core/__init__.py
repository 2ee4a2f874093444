"""What every solver shares: the domain, the cut tree, the budget and the verifier."""
