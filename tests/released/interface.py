"""Describes the library, the command line and the settings, and compares two descriptions."""

import inspect
import json
import typing

import platformdirs
import typer.main

import solver
from app.cli import cli
from app.settings import Settings
from tests.released.schemas import Schemas

# A higher limit on the size of a file refuses nothing that was read before.
_MAY_RISE = {"max_bytes", "max_customers", "max_upload_mb"}
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def describe():
    library = {name: _describe_name(getattr(solver, name)) for name in solver.__all__}
    commands = typer.main.get_command(cli).commands
    description = {
        "library": library,
        "commands": {name: _describe_command(command) for name, command in commands.items()},
        "settings": _describe_settings(),
    }
    return json.loads(json.dumps(description, default=repr))


def breaks(old, new):
    """A line for each break between two descriptions."""
    found = []
    for part, compare in (
        ("library", _name_breaks),
        ("commands", _command_breaks),
        ("settings", _value_breaks),
    ):
        found += _each(compare, old[part], new[part], part)
    return found


def _describe_name(thing):
    description = {"arguments": {}, "members": {}, "bases": []}
    if inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing):
        description["arguments"] = _describe_arguments(thing)
    if inspect.isclass(thing):
        description["bases"] = [each.__name__ for each in thing.__mro__ if not _is_ours(each)]
        names = {name for each in thing.__mro__ if _is_ours(each) for name in vars(each)}
        for name in sorted(names - description["arguments"].keys()):
            if not name.startswith("_"):
                description["members"][name] = _describe_name(getattr(thing, name))
    for member in typing.get_args(thing):  # of a union
        description["bases"].append(member.__name__)
    return description


def _is_ours(kind):
    return kind.__module__.partition(".")[0] == "solver"


def _describe_arguments(function):
    arguments = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        has_default = each.default is not each.empty
        arguments[each.name] = {
            "kind": each.kind.name,
            "position": position if each.kind.name in _POSITIONAL else None,
            "required": not has_default and not each.kind.name.startswith("VAR_"),
            "default": each.default if has_default else None,
        }
    return arguments


def _describe_command(command):
    """Flags go by each of their spellings, and arguments by their position."""
    hints = typing.get_type_hints(inspect.unwrap(command.callback), include_extras=True)
    described = {}
    for each in command.params:
        value = {
            "required": each.required,
            "default": None if each.required else each.default,
            "repeats": each.multiple,
            "is_switch": getattr(each, "is_flag", False),
            "schema": _flag_schema(hints[each.name]),
        }
        if each.param_type_name == "argument":
            position = sum(name.startswith("argument") for name in described)
            described[f"argument {position + 1}"] = value
        else:
            described |= dict.fromkeys([*each.opts, *each.secondary_opts], value)
    return described


def _flag_schema(hint):
    schema = {"type": "string"}
    if typing.get_origin(hint) is typing.Annotated:
        hint, option = typing.get_args(hint)
        bounds = {"minimum": option.min, "maximum": option.max}
        schema |= {name: bound for name, bound in bounds.items() if bound is not None}
    for each in (hint, *typing.get_args(hint)):
        if typing.get_origin(each) is typing.Literal:
            schema["enum"] = typing.get_args(each)
    return schema


def _describe_settings():
    schemas, described = Settings.model_json_schema()["properties"], {}
    for name, field in Settings.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if default == platformdirs.user_data_path("districter"):
            default = "the user's data folder"
        schemas[name].pop("default", None)
        variable = field.validation_alias or Settings.model_config["env_prefix"] + name
        described[variable.upper()] = {"default": default, "schema": schemas[name]}
    return described


def _each(compare, old, new, where):
    for name, before in old.items():
        if name in new:
            yield from compare(before, new[name], f"{where} {name}")
        else:
            yield f"{where} {name} is gone"


def _newly_required(old, new, where):
    for name, after in new.items():
        if after["required"] and not old.get(name, {}).get("required"):
            yield f"{where} {name} is required"


def _name_breaks(old, new, where):
    yield from _each(_argument_breaks, old["arguments"], new["arguments"], where)
    yield from _newly_required(old["arguments"], new["arguments"], where)
    yield from _each(_name_breaks, old["members"], new["members"], where)
    for base in set(old["bases"]) - set(new["bases"]):
        yield f"{where} has lost {base}"


def _argument_breaks(old, new, where):
    if new["kind"] not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
        yield f"{where} is {new['kind']}"
    elif old["position"] not in (None, new["position"]):
        yield f"{where} has moved"
    yield from _default_breaks(old, new, where)


def _command_breaks(old, new, where):
    yield from _each(_flag_breaks, old, new, where)
    yield from _newly_required(old, new, where)


def _flag_breaks(old, new, where):
    if old["is_switch"] != new["is_switch"] or (old["repeats"] and not new["repeats"]):
        yield f"{where} takes another number of values"
    yield from _value_breaks(old, new, where)


def _value_breaks(old, new, where):
    yield from _default_breaks(old, new, where)
    yield from Schemas().sent(old["schema"], new["schema"], where)


def _default_breaks(old, new, where):
    if old.get("required") or old["default"] == new["default"]:
        return
    name = where.split()[-1].removeprefix("DISTRICTER_").lower()
    if name not in _MAY_RISE or new["default"] < old["default"]:
        yield f"{where} has the default {new['default']!r}, not {old['default']!r}"
