"""The property packages that users choose among."""
