"""Simulated annealing of routes, added flights and passengers together, in compiled code."""
