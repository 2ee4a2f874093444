"""The simulated floor, its planning policies, experiments and stores."""
