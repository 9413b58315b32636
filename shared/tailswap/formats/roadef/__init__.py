"""Instances and solutions of the ROADEF 2009 challenge. Nothing outside this package knows its rules."""
