"""What-if studies: variants, replications and their statistics."""
