"""Fit free parameters to pitch data, with exact gradients."""
