"""The tables that say how figures arrive and how the service runs. No release depends on them."""

from tasks.project.table import Table


class Service(Table):
    pass


class Notify(Table):
    pass
