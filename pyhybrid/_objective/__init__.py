"""Objectives and constraints: in Python, compiled, or as external programs."""
