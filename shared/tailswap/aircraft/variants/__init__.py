"""Rules that tie routes together in ways that a network cannot hold.

Each module wraps a method. It has the method solve variants of the scenario that a network does hold, and
keeps the plan that the rules like best. A relaxed variant gives the bound.
"""
