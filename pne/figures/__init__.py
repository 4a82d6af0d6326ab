"""Projections, and pure functions from results to Plotly figures."""
