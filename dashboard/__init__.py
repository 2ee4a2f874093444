"""Streamlit pages, which only show and ask."""
