"""What to cut in a period and on which saw, decided from the state of the factory alone."""
