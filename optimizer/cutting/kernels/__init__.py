"""The compiled inner loops of the cutting engine."""
