"""An office's own tables: where the header is, what each column holds, and the figures."""
