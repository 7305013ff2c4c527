"""What only older rules and older releases need. Nothing here may change a number that it gave."""
