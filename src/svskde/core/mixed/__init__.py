"""Densities of real tables: labels, counts, bounds, spikes, gaps and exact rules.

A `Variable` turns a column's cell into a level, a latent number, or both. `Factor`s are
mixtures over those, and `TableDensity` joins the two. docs/tables.md explains the model.
"""
