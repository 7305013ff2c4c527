"""Tells the operator through Prefect's blocks. They are never saved, so no secret is stored."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote, urlencode

from flows.environment import prefect_environment
from tasks.errors import FiskalError, UsageError, in_plain_words
from tasks.operate.logs import say
from tasks.operate.messages import Message, message_about
from tasks.project.operations import Notify, Smtp
from tasks.project.settings import Settings
from tasks.publish.runs import Run


@contextmanager
def announced(run: Run, settings: Settings) -> Iterator[None]:
    try:
        with in_plain_words():
            yield
    except Exception as error:
        announce(run, settings, error)
        raise
    announce(run, settings, None)


def announce(run: Run, settings: Settings, error: Exception | None) -> None:
    """A message that cannot be sent costs no release, and does not hold up the other one."""
    notify = settings.notify
    channels = {"webhook": _post} if notify.webhook or notify.webhook_env else {}
    channels |= {"e-mail": _mail} if notify.email else {}
    for name, send in channels.items():
        try:
            if message := message_about(run, settings, error):
                with prefect_environment(run.folder):
                    send(notify, message)
        except Exception as fault:  # a library's text may hold the address or the password
            status = getattr(getattr(fault, "response", None), "status_code", None)
            cause = f"status {status}" if status else type(fault).__name__
            say(f"The {name} was not sent: {fault if isinstance(fault, FiskalError) else cause}")


def check_secrets(notify: Notify) -> None:
    """For a service, which should say so when it starts and not on the day it matters."""
    for variable in (notify.webhook_env, notify.smtp.password_env if notify.smtp else ""):
        if variable:
            _secret(variable)


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise UsageError(f"[notify] names the environment variable {variable}, which is not set.")
    return value


def _post(notify: Notify, message: Message) -> None:
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    block = CustomWebhookNotificationBlock(
        name="fiskal",
        url=notify.webhook or _secret(notify.webhook_env),
        # `text` is the field that chat services show.
        json_data={"subject": "{{subject}}", "body": "{{body}}", "text": "{{subject}}\n{{body}}"},
    )
    block.notify(message.body, message.subject)


def _mail(notify: Notify, message: Message) -> None:
    from prefect.blocks.abstract import NotificationError
    from prefect.blocks.notifications import AppriseNotificationBlock
    from pydantic import SecretStr

    assert notify.smtp  # the settings see to that
    block = AppriseNotificationBlock(url=SecretStr(_mail_url(notify.smtp, notify.email)))
    try:
        with block.raise_on_failure():
            block.notify(message.body, message.subject)
    except NotificationError:
        raise FiskalError(f"{notify.smtp.host} did not take it. Check [notify.smtp].") from None


def _mail_url(smtp: Smtp, recipients: tuple[str, ...]) -> str:
    options = {
        "from": f"fiskal <{smtp.sender}>",
        "to": ",".join(recipients),
        "smtp": smtp.host,
        "mode": "insecure" if smtp.security == "none" else smtp.security,
        "format": "text",
    }
    if smtp.user:
        options |= {"user": smtp.user, "pass": _secret(smtp.password_env)}
    port = smtp.port or {"none": 25, "starttls": 587, "ssl": 465}[smtp.security]
    scheme = "mailto" if smtp.security == "none" else "mailtos"
    return f"{scheme}://{smtp.host}:{port}?{urlencode(options, quote_via=quote)}"
