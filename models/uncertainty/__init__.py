"""The size of a forecast's error, its distribution and its intervals."""
