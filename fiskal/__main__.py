"""The `fiskal` command."""

import gc
import io
import os
import sys
import warnings

from fiskal.packages import claim_own


def main() -> None:
    claim_own()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would pipe in its own code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    # The matrices are tiny, and starting threads for them only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # As in `tasks`, and also those that NumPy raises inside other libraries.
    warnings.filterwarnings("ignore", category=RuntimeWarning, append=True)
    # Imports make many objects and no garbage; looking for it takes a tenth of a short command.
    gc.set_threshold(100_000)

    from fiskal.cli import app
    from tasks.errors import FiskalError, in_plain_words

    try:
        with in_plain_words():
            app(prog_name="fiskal")
    except FiskalError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
