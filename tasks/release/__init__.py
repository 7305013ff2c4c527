"""What a release is made of, and how a published one is read back."""
