"""Figures that a person enters without a file: `fiskal set`, `fiskal unset` and the workbench."""
