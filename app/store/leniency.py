"""Opens stored documents. What an earlier version wrote, a stricter one must still show."""

from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from solver.arrays import Json

M = TypeVar("M", bound=BaseModel)


def as_stored(model: type[M], stored: Json) -> M:
    """A field that fails today's validation is kept as it was stored; a missing one is null."""
    with suppress(ValidationError):
        return model.model_validate(stored)
    values = {}
    for name, field in model.model_fields.items():
        if name in stored or field.is_required():
            values[name] = stored.get(name)
            with suppress(ValidationError):
                values[name] = _adapter(model, name).validate_python(values[name])
    return model.model_construct(**values)


@cache
def _adapter(model: type[BaseModel], field: str) -> TypeAdapter[Any]:
    annotation: Any = model.model_fields[field].annotation
    return TypeAdapter(annotation)
