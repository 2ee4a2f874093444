"""What solvers are made of: kernels, column generation, ruin and recreate, value correction and bounds."""
