"""One module for each screen: its pages, and the changes that can be made there."""
