"""Ruin and recreate: take parts off a few boards, put them back, and keep what is better."""
