"""The words of the screens: a folder for each language, as in `tasks.words`."""
