"""The published methods, one module or folder a paper. No `auto` depends on them."""
