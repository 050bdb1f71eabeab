"""Includes, macros and free parameters, put in place."""
