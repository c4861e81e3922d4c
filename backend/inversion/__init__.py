"""The one inversion engine. A method brings a forward model and its derivatives.

It has no public names: scripts reach it through the methods.
"""
