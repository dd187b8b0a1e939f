"""Bytes to problems, and results to bytes."""
