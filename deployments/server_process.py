"""Prefect's server as our child: `python -m deployments.server_process PORT`, in Prefect's home.

Port 0 stands for the embedded server of a single run, which has no scheduler and no UI.
"""

import gc
import os
import signal
import socket
import sys
from pathlib import Path
from types import FrameType

from tasks.files import write_text
from tasks.operate.watchdog import end_with_parent

HOST = "127.0.0.1"
ADDRESS = "address"  # the file that appears when the server answers
DATABASE = "prefect.db"
PORT_TAKEN = 78  # exit status


def main(port: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent has last words for us
    end_with_parent()
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        print(error, file=sys.stderr)
        sys.exit(PORT_TAKEN)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    origin = f"http://{HOST}:{listener.getsockname()[1]}"
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.update(
        # Relative, because not every folder's name can be part of a URL.
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{DATABASE}",
        PREFECT_SERVER_DATABASE_TIMEOUT="60",
        # By default any page in the operator's browser could read the forecasts.
        PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS=origin,
        PREFECT_SERVER_UI_ENABLED=str(bool(port)),
        PREFECT_SERVER_UI_API_URL="/api",
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(Path("ui").resolve()),
        PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START=str(bool(port)),
        PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED="events,flow_runs",
        PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD="P400D",  # spans two annual runs
    )
    gc.disable()  # starting up makes many objects and no garbage
    import uvicorn
    from prefect.server.api.server import create_app

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            gc.freeze()
            gc.enable()
            if self.started:
                write_text(Path(ADDRESS), f"{origin}/api")

        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            if sig != signal.SIGINT:
                super().handle_exit(sig, frame)

    app = create_app(ephemeral=not port, final=True)
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=3)
    Server(config).run([listener])


if __name__ == "__main__":
    main(int(sys.argv[1]))
