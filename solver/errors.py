"""What the package says about input: refusals and warnings."""

from collections.abc import Iterable, Sequence
from typing import Annotated, NoReturn

from pydantic import BaseModel, BeforeValidator, Field

MAX_FAULTS = 100


def _encodable(text: str) -> str:
    """A message may quote input that holds half of a surrogate pair."""
    return text.encode(errors="backslashreplace").decode()


Text = Annotated[str, BeforeValidator(_encodable)]


class Fault(BaseModel, frozen=True):
    """One bad record or parameter."""

    id: str | None = Field(None, description="The record's id.")
    row: int | None = Field(None, description="The record's position in its list, from 1.")
    field: Text
    message: Text

    def __str__(self) -> str:
        record = self.id if self.id is not None else self.row and f"row {self.row}"
        if self.id is not None and self.row:
            record = f"{self.id} (row {self.row})"
        return (
            f"{record}, {self.field}: {self.message}" if record else f"{self.field}: {self.message}"
        )


class Notice(BaseModel, frozen=True):
    """A warning: the input is usable, but someone should look."""

    code: str
    message: Text


# How the warning `unused_rule` begins, by the parameter that answers it.
RULE_OPENINGS = {
    "windows": "Time windows are",
    "needs": "Skills are",
    "frequency": "Frequencies are",
}


def unread_opening(column: object) -> str:
    """How the advice on a column begins, which a rule that reads it answers."""
    return f"The column {shown(column)} is not read"


class Suggestion(BaseModel, frozen=True):
    """An option that would probably read a file better."""

    option: str
    value: Text = Field(description="Several for `columns` are joined with commas.")
    message: Text

    def as_warning(self) -> Notice:
        advice = f"{self.message} If so, set the option {self.option} to {self.value}"
        return Notice(code="suggestion", message=f"{advice}, or accept_suggestions.")


class InputError(ValueError):
    """An instance or parameters that cannot be solved as given."""

    def __init__(
        self,
        code: str,
        detail: str,
        faults: Iterable[Fault] = (),
        columns: Sequence[str] = (),
        suggestions: Sequence[Suggestion] = (),
    ) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = _encodable(detail)
        self.faults = list(faults)[:MAX_FAULTS]
        self.columns = list(columns)  # of a table in which the caller must pick the position
        self.suggestions = list(suggestions)

    def __reduce__(self) -> tuple[type["InputError"], tuple[object, ...]]:
        return type(self), (self.code, self.detail, self.faults, self.columns, self.suggestions)


def refuse(code: str, faults: Sequence[Fault]) -> None:
    """Raises one error for all of `faults`, if there are any."""
    if not faults:
        return
    detail = str(faults[0])
    if len(faults) > 1:
        listed = "them all" if len(faults) <= MAX_FAULTS else f"the first {MAX_FAULTS}"
        detail += f" There are {len(faults):,} faults in total; the errors list {listed}."
    raise InputError(code, detail, faults)


def refuse_field(code: str, field: str, message: str) -> NoReturn:
    fault = Fault(field=field, message=message)
    raise InputError(code, str(fault), [fault])


def not_available(field: str, what: str, cure: str) -> InputError:
    """The refusal of a part of the contract that this version does not have."""
    message = f"{what} is not available in this version. {cure}"
    return InputError("not_available", message, [Fault(field=field, message=message)])


def shown(value: object) -> str:
    """A caller's value, short and printable enough to quote in a message."""
    if value is None:
        return "a blank"
    text = repr(value)
    if isinstance(value, list) and None in value:
        text = f"[{', '.join('blank' if own is None else repr(own) for own in value[:20])}]"
    return text if len(text) <= 60 else text[:57] + "..."


def some(names: Sequence[str]) -> str:
    """The first few of many names, to end a sentence."""
    rest = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return f"{', '.join(name[:60] for name in names[:5])}{rest}."
