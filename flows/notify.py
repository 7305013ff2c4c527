"""Tells the operator through Prefect's blocks. They are never saved, so no secret is stored."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import quote, urlencode

from flows.environment import prefect_environment
from tasks.errors import FiskalError, UsageError, in_plain_words
from tasks.operate.logs import say
from tasks.operate.messages import Message, message_about
from tasks.project.operations import Notify, Smtp
from tasks.project.settings import Settings
from tasks.publish.runs import Run, recorded_if_failing
from warehouse.errors import WarehouseError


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
    if not channels or not (message := message_about(run, settings, error)):
        return
    try:  # on the record, so that `status` shows a service that can tell nobody
        with recorded_if_failing(Run(run.folder, "notification", run.as_of)):
            with prefect_environment(run.folder):
                faults = [_fault(name, send, notify, message) for name, send in channels.items()]
            if any(faults):
                raise FiskalError(" ".join(filter(None, faults)))
    except (FiskalError, WarehouseError) as fault:
        say(str(fault))


def _fault(
    name: str, send: Callable[[Notify, Message], None], notify: Notify, message: Message
) -> str:
    try:
        send(notify, message)
    except FiskalError as error:
        return f"The {name} was not sent: {error}"
    except Exception as error:  # a library's text may hold the address or the password
        status = getattr(getattr(error, "response", None), "status_code", None)
        return f"The {name} was not sent: {f'status {status}' if status else type(error).__name__}."
    return ""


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
    if smtp.user:  # Apprise unquotes these twice
        options |= {"user": quote(smtp.user), "pass": quote(_password(smtp))}
    port = smtp.port or {"none": 25, "starttls": 587, "ssl": 465}[smtp.security]
    scheme = "mailto" if smtp.security == "none" else "mailtos"
    return f"{scheme}://{smtp.host}:{port}?{urlencode(options, quote_via=quote)}"
