"""LSCV and the genetic algorithm under many readings at once."""
