import base64
import threading
import time
from contextlib import ExitStack
from email.utils import formatdate

import pytest
from pydantic import ValidationError
from sqlalchemy import select

from app import webhooks
from app.settings import Settings
from app.store import attempts
from app.store.notices import Receiver as Address
from app.store.tables import notices as outbox
from tests.support.receivers import SECRET, Receiver
from tests.support.servers import eventually
from tests.support.towns import solve, street


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(webhooks, "_FIRST_PAUSE_SECONDS", 0.01)
    with ExitStack() as stack:
        yield lambda *answer, **more: stack.enter_context(Receiver(*answer, **more))


def cancelled_job(api):
    return api.post(api.submit(street(), districts=2)["links"]["cancel"]).json()


def drained(api):
    return not api.store.notices.due_receivers() and not api.store.notices.count_waiting()


def test_every_way_of_ending_is_told_once_and_signed(make_api, database_url, receiver):
    heard = receiver()
    api = make_api(database_url, webhooks=f"local:{heard.url}", webhook_secret=SECRET)
    store = api.store.attempts
    failed, lost, stopped, _ = (api.submit(street(), districts=2)["id"] for _ in range(4))
    store.fail(store.claim(failed), {"code": "out_of_memory", "detail": ""})
    for _ in range(3):
        store.claim(lost)
        store.requeue_stalled(-1)
    attempt = store.claim(stopped)
    api.store.jobs.cancel("local", stopped)
    store.hand_back(attempt)
    api.post(cancelled_job(api)["links"]["cancel"])
    api.work()
    ended = {job["id"]: job for job in api.get("/v1/jobs").json()["items"]}
    api.delete(f"/v1/jobs/{failed}")  # its notice has its own copy

    with api:  # which starts the sender, as if the API had been down
        eventually(lambda: len(heard.taken) >= 5 and drained(api))
    assert heard.jobs == ended and len(set(heard.tries)) == len(heard.tries) == 5
    assert {notice["type"] for _, notice in heard.taken} == {"job.ended"}
    assert all(notice["timestamp"] == notice["data"]["finished_at"] for _, notice in heard.taken)


def test_a_job_does_not_end_unless_its_notice_is_written(api, monkeypatch):
    job = api.submit(street(), districts=2)
    monkeypatch.setattr(attempts, "record_ends", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        api.store.attempts.save(api.store.attempts.claim(job["id"]), solve(street(), districts=2))
    assert api.get(job["links"]["self"]).json()["status"] == "running"


def test_a_notice_is_tried_again_under_one_id_until_it_is_taken(make_api, receiver):
    heard = receiver(iter([500, None, 302, 429, 200]).__next__)
    with make_api(webhooks=f"local:{heard.url}", webhook_secret=SECRET) as api:
        job = cancelled_job(api)
        eventually(lambda: heard.taken and drained(api))
    assert heard.tries == heard.tries[:1] * 5 and list(heard.jobs) == [job["id"]]


def test_the_tries_back_off_for_over_three_days_and_then_end(make_api, receiver, monkeypatch):
    monkeypatch.setattr(webhooks, "_FIRST_PAUSE_SECONDS", 1)
    pauses = [webhooks.pause_after(tries) for tries in range(1, webhooks._MAX_TRIES)]
    assert pauses[0] < 2 and pauses[:12] == sorted(pauses[:12]) and sum(pauses) > 3 * 86400
    monkeypatch.setattr(webhooks, "_MAX_TRIES", 2)
    heard = receiver(lambda: 500)
    with make_api(webhooks=f"local:{heard.url}", webhook_secret=SECRET) as api:
        cancelled_job(api)
        eventually(lambda: heard.tries and drained(api))
    assert len(heard.tries) == 2


def test_a_slow_receiver_delays_no_other_and_each_owner_hears_only_its_own(
    make_api, receiver, monkeypatch
):
    monkeypatch.setattr(webhooks, "_TIMEOUT_SECONDS", 600)
    released = threading.Event()
    slow, quick, bobs = receiver(lambda: released.wait(600) and 204), receiver(), receiver()
    urls = f"ann:{slow.url},ann:{quick.url},bob:{bobs.url}"
    with make_api(api_keys="ann:1,bob:2,eve:3", webhooks=urls, webhook_secret=SECRET) as api:
        ended = {}
        for key, count in (("1", 6), ("2", 1), ("3", 1)):
            api.headers["Authorization"] = f"Bearer {key}"
            ended[key] = {cancelled_job(api)["id"] for _ in range(count)}
        eventually(lambda: quick.jobs.keys() == ended["1"] and bobs.jobs)
        assert not slow.taken
        released.set()
        eventually(lambda: drained(api))
    assert (slow.jobs.keys(), bobs.jobs.keys()) == (ended["1"], ended["2"])


def test_a_notice_whose_sender_died_comes_due_again(api):
    cancelled_job(api)
    notices, address = api.store.notices, Address("local", 0)
    notices.address("local", 1)
    [first] = notices.take(address, 4, lease_seconds=-1)
    [again] = notices.take(address, 4, lease_seconds=600)
    assert (again.id, again.tries, notices.take(address, 4, 600)) == (first.id, 2, [])


def secret(letter):
    return "whsec_" + base64.b64encode(letter.encode() * 32).decode()


def test_each_owner_s_notices_are_signed_with_its_own_secrets_alone(make_api, receiver, caplog):
    old, new, bobs = map(secret, "abc")
    holders = [("ann", old), ("ann", new), ("bob", bobs), ("eve", SECRET)]
    strangers = [("ann", SECRET), ("ann", bobs), ("eve", old)]
    heard = [(owner, receiver(secret=own)) for owner, own in holders + strangers]
    with make_api(
        api_keys="ann:1,bob:2,eve:3",
        webhooks=",".join(f"{owner}:{own.url}" for owner, own in heard),
        webhook_secrets=f"ann:{old}, ann:{new}, bob:{bobs}",
        webhook_secret=SECRET,
    ) as api:
        for key in "123":
            api.headers["Authorization"] = f"Bearer {key}"
            cancelled_job(api)
        eventually(lambda: sum(bool(own.taken) for _, own in heard) >= len(holders))
        eventually(lambda: caplog.text.count("did not take") >= len(strangers))
    assert [bool(own.taken) for _, own in heard] == [True] * 4 + [False] * 3
    assert "share a webhook secret" not in caplog.text


def test_owners_that_share_a_secret_are_warned_of(make_api, receiver, caplog):
    urls = ",".join(f"{owner}:{receiver().url}" for owner in ("ann", "bob"))
    with make_api(api_keys="ann:1,bob:2", webhooks=urls, webhook_secret=SECRET):
        assert "ann and bob share a webhook secret" in caplog.text


def test_a_receiver_that_is_gone_is_sent_no_more(make_api, receiver):
    gone, other = receiver(lambda: 410), receiver()
    with make_api(webhooks=f"local:{gone.url},local:{other.url}", webhook_secret=SECRET) as api:
        for count in (1, 2):
            cancelled_job(api)
            eventually(lambda n=count: gone.tries[1:] or (len(other.taken) == n and drained(api)))
    assert (len(gone.tries), len(other.taken)) == (1, 2)


@pytest.mark.parametrize(
    ("header", "seconds"), [("7200", 7200), ("date", 7200), ("9" * 400, 86400)], ids=range(3)
)
def test_retry_after_holds_back_all_the_notices_of_its_receiver(
    make_api, receiver, header, seconds
):
    header = formatdate(time.time() + seconds, usegmt=True) if header == "date" else header
    busy, other = receiver(lambda: 429, retry_after=header), receiver()

    def longest_wait():
        with api.store.database.read() as connection:
            moments = connection.scalars(select(outbox.c.due_at)).all()
        return max((moment.timestamp() - time.time() for moment in moments), default=0)

    with make_api(webhooks=f"local:{busy.url},local:{other.url}", webhook_secret=SECRET) as api:
        cancelled_job(api)
        eventually(lambda: busy.tries[1:] or longest_wait() > 600)
        assert longest_wait() == pytest.approx(seconds, abs=600)
        cancelled_job(api)
        eventually(lambda: len(other.taken) == 2)
    assert len(busy.tries) == 1


@pytest.mark.parametrize("header", ["soon", "-5", "Mon, 01 Jan 2001 00:00:00 GMT"])
def test_a_retry_after_that_says_nothing_leaves_the_usual_pause(make_api, receiver, header):
    heard = receiver(iter([503, 200]).__next__, retry_after=header)
    with make_api(webhooks=f"local:{heard.url}", webhook_secret=SECRET) as api:
        cancelled_job(api)
        eventually(lambda: heard.taken)
    assert len(heard.tries) == 2


@pytest.mark.parametrize(
    ("secrets", "words"),
    [
        (None, "whsec_"),
        (f"bob:{SECRET}", "has no secret"),
        ("local:whsec_short", "24 random bytes"),
        (SECRET, "owner:secret"),
    ],
)
def test_webhooks_need_a_secret(secrets, words):
    with pytest.raises(ValidationError, match=words):
        Settings(webhooks="local:http://127.0.0.1/hook", webhook_secrets=secrets)
