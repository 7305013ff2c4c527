"""The zips that released versions made. Never edit or replace one."""

import zipfile
from pathlib import Path

import fiskal

HERE = Path(__file__).parent


def restored(name, path):
    with zipfile.ZipFile(HERE / name) as archive:
        archive.extractall(path)
    return fiskal.Project(path)


def checks(table):
    """Of `verify`'s table, which must have no fault: each check's rows."""
    assert table["ok"].all(), table.loc[~table["ok"], "detail"].tolist()
    return table.groupby("check")["detail"].agg(list).to_dict()
