"""The Celery queue. A message carries a job's id and nothing else."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery

QUEUE = "districter"
RUN_JOB = "districter.run_job"

_TIMEOUT_SECONDS = 5


def celery_app(url: str) -> Celery:
    app = Celery("districter", broker=_verifying(url), set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,  # the sweeper sends again
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": True,
        },
        # A message is acknowledged as its job starts: the sweeper, not Redis, recovers lost jobs.
        task_acks_late=False,
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_hijack_root_logger=False,
    )
    return app


def _verifying(url: str) -> str:
    """Kombu checks no certificate unless it is told to. The URL's own options come first."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(parts.query))
    return parts._replace(query=urlencode(options)).geturl()


class Broker:
    """The sending side. Each call raises an error within seconds if Redis is away."""

    def __init__(self, url: str) -> None:
        self._app = celery_app(url)
        self._app.conf.broker_transport_options["max_retries"] = 0

    def send(self, job_id: str) -> None:
        with self._app.connection_for_write() as connection:
            self._app.send_task(RUN_JOB, [job_id], connection=connection, ignore_result=True)

    def backlog(self) -> int:
        with self._app.connection_for_write() as connection:
            return int(connection.default_channel.queue_declare(QUEUE).message_count)
