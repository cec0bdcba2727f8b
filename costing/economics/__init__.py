"""A plant's accounts, its cash flow and its returns."""
