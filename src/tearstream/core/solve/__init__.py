"""The steps of a solve."""
