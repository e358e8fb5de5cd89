"""Fitting a road model to observations: delay curves, capacities and the trip matrix."""
