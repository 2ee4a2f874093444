"""The papers' parameters, apart from the searches so that listing the methods loads no compiled code."""

DEPTH = 6  # of the AND/OR search, in cuts
PROMISE = 0.9  # Morabito and Arenales's λ₂
STEPS = 18  # of Morabito and Pureza's subgradient method
