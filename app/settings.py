"""Everything that an operator can set, as DISTRICTER_* environment variables."""

import base64
import logging
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from solver.reading.addresses.servers import GeocodingServer, ServerKind
from solver.reading.options import MAX_CUSTOMERS, MAX_FILE_BYTES
from solver.roads.osrm import DEFAULT_TABLE_SIZE, OsrmServer
from solver.run import usable_cores

log = logging.getLogger(__name__)

PREFIX = "DISTRICTER_"
LOCAL_OWNER = "local"

_PUBLIC_NOMINATIM = "nominatim.openstreetmap.org"
_WEBHOOK_URL = re.compile(r"https?://[\w.:\[\]-]+([/?][!-~]*)?", re.ASCII)
_WEBHOOK_KEY_BYTES = 24  # the least that Standard Webhooks allows
_SECRET_CURE = (
    f"Webhooks need whsec_ and then at least {_WEBHOOK_KEY_BYTES} random bytes in base64, "
    "as from: echo whsec_$(openssl rand -base64 32)"
)


class SetupError(Exception):
    """The service cannot start as it is set up. The message gives the cure."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("districter"))
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    osrm_url: str | None = Field(None, pattern=r"^https?://[^\s?#@]+$")
    osrm_table_size: int = Field(DEFAULT_TABLE_SIZE, ge=2)
    geocoder: ServerKind | None = None
    geocoder_url: str | None = Field(None, pattern=r"^https?://[^\s?#@]+$", validate_default=True)
    geocoder_rate: float = Field(5, ge=0.01, le=10_000)
    tile_url: str | None = Field(None, pattern=r"^https?://[^\s;,'@]+$")
    base_map: Literal["click", "on", "off"] | None = None
    tile_attribution: str = "© OpenStreetMap contributors"
    root_path: str = Field("", pattern=r"^(/[A-Za-z0-9._~-]+)*$")
    threads: int | None = Field(None, ge=1, le=1024)
    api_keys: SecretStr | None = None
    webhooks: SecretStr | None = None
    webhook_secrets: SecretStr | None = None
    webhook_secret: SecretStr | None = Field(None, validate_default=True)
    max_upload_mb: float = Field(MAX_FILE_BYTES / 2**20, gt=0)
    max_customers: int = Field(MAX_CUSTOMERS, ge=1)
    max_matrix_customers: int = Field(5000, ge=1)
    max_districts: int = Field(5000, ge=1)
    max_time_limit_seconds: float = Field(3600, gt=0, le=3600)
    max_queued_jobs: int = Field(500, ge=1)
    retention_days: float | None = Field(None, gt=0, le=36500)
    log_format: Literal["text", "json"] = "text"
    stall_seconds: float = Field(30, ge=1)

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            _database(url.get_secret_value())
        return url

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and not url.get_secret_value().startswith(("redis://", "rediss://")):
            raise ValueError("Give a URL such as redis://host:6379/0")
        return url

    @field_validator("geocoder_url")
    @classmethod
    def _own_geocoder(cls, url: str | None, info: ValidationInfo) -> str | None:
        if "geocoder" in info.data and bool(url) != bool(info.data["geocoder"]):
            raise ValueError(f"Set both this and {PREFIX}GEOCODER, or neither")
        if url and urlsplit(url).hostname == _PUBLIC_NOMINATIM:
            raise ValueError("The public Nominatim forbids this use. Name a server of your own")
        return url

    @field_validator("api_keys")
    @classmethod
    def _readable_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        _owners(keys)
        return keys

    @field_validator("webhooks")
    @classmethod
    def _readable_webhooks(cls, webhooks: SecretStr | None) -> SecretStr | None:
        _webhook_urls(webhooks)
        return webhooks

    @field_validator("webhook_secrets")
    @classmethod
    def _usable_secrets(cls, secrets: SecretStr | None) -> SecretStr | None:
        _own_webhook_keys(secrets)
        return secrets

    @field_validator("webhook_secret")
    @classmethod
    def _usable_secret(cls, secret: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        if secret:
            _webhook_key(secret.get_secret_value())
        elif "webhook_secrets" in info.data:
            signed = _own_webhook_keys(info.data["webhook_secrets"])
            if _webhook_urls(info.data.get("webhooks")).keys() - signed.keys():
                raise ValueError(
                    f"An owner with a webhook has no secret, here or in {PREFIX}WEBHOOK_SECRETS. "
                    + _SECRET_CURE
                )
        return secret

    @property
    def osrm(self) -> OsrmServer | None:
        return OsrmServer(self.osrm_url, self.osrm_table_size) if self.osrm_url else None

    @property
    def geocoding_server(self) -> GeocodingServer | None:
        if self.geocoder is None or self.geocoder_url is None:
            return None
        return GeocodingServer(self.geocoder, self.geocoder_url, self.geocoder_rate)

    @property
    def webhook_urls(self) -> dict[str, list[str]]:
        """For each owner that has any."""
        return _webhook_urls(self.webhooks)

    @property
    def webhook_keys(self) -> dict[str, list[bytes]]:
        """For each owner with a webhook: its own, or else the one that serves the others."""
        own, shared = _own_webhook_keys(self.webhook_secrets), self.webhook_secret
        others = [_webhook_key(shared.get_secret_value())] if shared else []
        return {owner: own.get(owner, others) for owner in self.webhook_urls}

    @property
    def database(self) -> URL:
        if self.database_url is None:
            path = self.data_dir.expanduser().absolute() / "districter.sqlite3"
            return URL.create("sqlite", database=str(path))
        return _database(self.database_url.get_secret_value())

    @property
    def owners(self) -> dict[str, str]:
        """The owner of each API key."""
        return _owners(self.api_keys)

    @property
    def max_upload_bytes(self) -> int:
        return int(self.max_upload_mb * 2**20)

    def threads_for(self, workers: int) -> int:
        return self.threads or max(usable_cores() // workers, 1)


def read_settings() -> Settings:
    """From the environment. Errors never quote a value, which may hold a password."""
    try:
        return Settings()
    except ValidationError as error:
        lines = (
            f"{PREFIX}{str(each['loc'][0]).upper()}: {each['msg'].removeprefix('Value error, ')}."
            for each in error.errors()
        )
        raise SetupError("\n".join(lines)) from None


def warn_of_unknown_settings() -> None:
    for name in os.environ:
        if name.startswith(PREFIX) and name[len(PREFIX) :].lower() not in Settings.model_fields:
            log.warning("%s is not a setting of this version, and has no effect.", name)


def _database(text: str) -> URL:
    cure = "Give a URL such as postgresql://user:password@host/name or sqlite:////path/to/file"
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise ValueError(cure) from None
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise ValueError(cure)
    return url


def _by_owner(setting: SecretStr | None) -> Iterator[tuple[str, str]]:
    """The entries of owner:value,owner:value."""
    for entry in setting.get_secret_value().split(",") if setting else ():
        owner, _, value = entry.partition(":")
        yield owner.strip(), value.strip()


def _owners(keys: SecretStr | None) -> dict[str, str]:
    owners: dict[str, str] = {}
    for owner, secret in _by_owner(keys):
        if not owner or not secret or not secret.isascii():
            raise ValueError("Write the keys as owner:secret,owner:secret, with ASCII secrets")
        if owners.setdefault(secret, owner) != owner:
            raise ValueError("Two owners have the same secret. Give each its own")
    return owners


def _webhook_urls(webhooks: SecretStr | None) -> dict[str, list[str]]:
    urls: dict[str, list[str]] = {}
    for owner, url in _by_owner(webhooks):
        if not owner or not _WEBHOOK_URL.fullmatch(url):
            raise ValueError(
                "Write them as owner:https://host/path,owner:https://host/path, with no password. "
                f"Without API keys the owner is {LOCAL_OWNER}"
            )
        urls.setdefault(owner, []).append(url)
    return urls


def _own_webhook_keys(secrets: SecretStr | None) -> dict[str, list[bytes]]:
    keys: dict[str, list[bytes]] = {}
    for owner, secret in _by_owner(secrets):
        if not owner or not secret:
            raise ValueError("Write them as owner:secret,owner:secret")
        keys.setdefault(owner, []).append(_webhook_key(secret))
    return keys


def _webhook_key(secret: str) -> bytes:
    found = re.fullmatch(r"whsec_([A-Za-z0-9+/]+)=*", secret)
    with suppress(ValueError):
        if found and len(key := base64.b64decode(found[1] + "==")) >= _WEBHOOK_KEY_BYTES:
            return key
    raise ValueError(_SECRET_CURE)
