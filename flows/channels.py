"""Sends one message to one recipient. No secret is stored, logged or shown."""

import os
from urllib.parse import quote, urlencode

import httpx

from flows.environment import prefect_environment
from tasks.errors import FiskalError, UsageError
from tasks.network import Network
from tasks.operate.messages import Message
from tasks.operate.outbox import WEBHOOK
from tasks.project.folder import Folder
from tasks.project.operations import Notify, Smtp

TIMEOUT = 10  # seconds


def send(folder: Folder, notify: Notify, recipient: str, message: Message) -> str:
    """What went wrong, or nothing."""
    try:
        if recipient == WEBHOOK:
            _post(notify, message)
        else:
            assert notify.smtp  # the settings see to that
            with prefect_environment(folder):
                _mail(notify.smtp, recipient, message)
    except FiskalError as error:
        cause = str(error)
    except Exception as error:  # a library's text may hold the address or the password
        cause = Network.current().distrust(error) or f"{type(error).__name__}."
    else:
        return ""
    if recipient == WEBHOOK:
        return f"The webhook was not sent: {cause}"
    return f"The e-mail was not sent to {recipient}: {cause}"


def check_secrets(notify: Notify) -> None:
    """For a service, which should say so when it starts and not on the day it matters."""
    if notify.webhook_env:
        _secret(notify.webhook_env)
    if notify.smtp and notify.smtp.user:
        _password(notify.smtp)


def _password(smtp: Smtp) -> str:
    if not (password := _secret(smtp.password_env)).isascii():
        raise UsageError(f"{smtp.password_env}: the mail library takes only ASCII passwords.")
    return password


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise UsageError(f"[notify] names the environment variable {variable}, which is not set.")
    return value


def _post(notify: Notify, message: Message) -> None:
    """Not through Prefect's block, which cannot be given the system's trust store."""
    url = httpx.URL(notify.webhook or _secret(notify.webhook_env))
    text = f"{message.subject}\n{message.body}"  # the field that chat services show
    with Network.current().client(url, TIMEOUT) as client:
        answer = client.post(
            url, json={"subject": message.subject, "body": message.body, "text": text}
        )
    if not answer.is_success:
        raise FiskalError(f"status {answer.status_code}.")


def _mail(smtp: Smtp, recipient: str, message: Message) -> None:
    from prefect.blocks.abstract import NotificationError
    from prefect.blocks.notifications import AppriseNotificationBlock
    from pydantic import SecretStr

    if smtp.security != "none":
        Network.current().trusted()  # the library would pass over a wrong SSL_CERT_FILE
    block = AppriseNotificationBlock(url=SecretStr(_mail_url(smtp, recipient)))  # never saved
    try:
        with block.raise_on_failure():
            block.notify(message.body, message.subject)
    except NotificationError:
        raise FiskalError(f"{smtp.host} did not take it. Check [notify.smtp].") from None


def _mail_url(smtp: Smtp, recipient: str) -> str:
    options = {
        "from": f"fiskal <{smtp.sender}>",
        "to": recipient,
        "smtp": smtp.host,
        "mode": "insecure" if smtp.security == "none" else smtp.security,
        "format": "text",
    }
    if smtp.user:  # Apprise unquotes these twice
        options |= {"user": quote(smtp.user), "pass": quote(_password(smtp))}
    port = smtp.port or {"none": 25, "starttls": 587, "ssl": 465}[smtp.security]
    scheme = "mailto" if smtp.security == "none" else "mailtos"
    return f"{scheme}://{smtp.host}:{port}?{urlencode(options, quote_via=quote)}"
