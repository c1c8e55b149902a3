"""The Idempotency-Key header, which every POST that creates something takes."""

import hashlib
from typing import Annotated

from fastapi import Header
from pydantic import BaseModel

from app.store.idempotency import Idempotency

IdempotencyKey = Annotated[
    str | None,
    Header(
        pattern=r"^[ -~]{1,200}$",
        description="A repeat of the request with this key gives what the first one made.",
    ),
]


def idempotency(
    key: str | None, body: bytes, *more: bytes | BaseModel | None
) -> Idempotency | None:
    """`more` is what else the request said: its options, or a second file."""
    if key is None:
        return None
    digest = hashlib.sha256(body)
    for part in more:
        if isinstance(part, BaseModel):  # without defaults, so that a new option changes no digest
            part = part.model_dump_json(exclude_defaults=True).encode()
        digest.update(hashlib.sha256(part or b"").digest())
    return Idempotency(key, digest.hexdigest())
