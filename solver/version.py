"""The version of the library and of the service. Both pyproject.toml files read it here."""

VERSION = "0.2.0"
