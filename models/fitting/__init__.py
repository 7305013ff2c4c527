"""What the models share to find their parameters."""
