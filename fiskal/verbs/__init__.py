"""The methods of `fiskal.Project`, by topic.

Each imports its own steps, so that none waits for the others' libraries.
"""
