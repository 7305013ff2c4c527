"""Done once in the process that the runs to be killed are forked from."""

from tasks.ingest import inbox
from tasks.release.code import code_versions
from tasks.validate.suite import load_library
from tests import faults  # noqa: F401

inbox.SETTLE = 0  # nothing is being copied
load_library()
code_versions()
