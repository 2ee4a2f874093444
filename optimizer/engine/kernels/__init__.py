"""The compiled inner loops of the engine."""
