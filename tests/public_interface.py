"""All that a program may rely on, a line for each. To record a release's:

python -m tests.public_interface > tests/stored/format-N/interface.txt
"""

import inspect
from importlib import import_module
from typing import get_args, get_type_hints

import click
from pydantic import BaseModel

import planner
import scenarios
from planner.cli import main

PACKAGES = ("planner", "models", "scenarios", "scenarios.mcp", "scenarios.metrics", "scenarios.reduction")
IN_THE_MANUAL = ("planner.inputs.curves.catalogue",)


def interface():
    return [*_python_names(), *_flags(), *_keys("key ", planner.Case), *_wind_model_keys()]


def _python_names():
    names = [f"{package}.{name}" for package in PACKAGES for name in import_module(package).__all__]
    seen = set()
    for name in (*names, *IN_THE_MANUAL):
        module, _, attribute = name.rpartition(".")
        thing = getattr(import_module(module), attribute)
        yield name
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
        elif inspect.isclass(thing):
            yield from _attributes(name, thing)
    for name in sorted(planner.__all__):
        if inspect.isfunction(function := getattr(planner, name)):
            for result in _models_in(get_type_hints(function).get("return")):
                if result is not planner.Case and result not in seen:
                    seen.add(result)
                    yield from _keys(f"planner.{name}().", result, again=False)


def _arguments(name, function):
    """Yield how each argument may be given, and whether it must be."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters):
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{name}({each.name}=)"
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}({each.name} in place {place})"
        if each.default is not each.empty:
            yield f"{name}({each.name} is by default {each.default!r})"
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name} needs {each.name}"


def _attributes(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith(PACKAGES)]
    names = {attribute for base in own for attribute in (*vars(base), *inspect.get_annotations(base))}
    for attribute in sorted(names - set(dir(BaseModel))):
        if not attribute.startswith(("_", "model_")):
            yield f"{name}.{attribute}"
            if inspect.isroutine(method := getattr(cls, attribute, None)):
                yield from _arguments(f"{name}.{attribute}", method)


def _flags():
    context = click.Context(main)
    for name in main.list_commands(context):
        for each in main.get_command(context, name).params:
            yield from (f"microplan {name} {flag}" for flag in (*each.opts, *each.secondary_opts))
            yield from (f"microplan {name} {each.opts[0]} {it}" for it in getattr(each.type, "choices", ()))


def _models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys(prefix, model, *, again=True, seen=None):
    """Yield the dotted fields of a model. Unless `again`, a model in two places is listed once."""
    seen = set() if seen is None else seen
    for key, field in model.model_fields.items():
        yield prefix + key
        for inner in dict.fromkeys(_models_in(field.annotation)):
            if key != "views" and (again or inner not in seen):  # the layout of the views may change
                seen.add(inner)
                yield from _keys(f"{prefix}{key}.", inner, again=again, seen=seen)


def _wind_model_keys():
    for name in scenarios.MODEL_NAMES:
        yield f"key wind_models.{name}"
        yield from _keys(f"key wind_models.{name}.", type(scenarios.wind_model(name)))


if __name__ == "__main__":
    print(*interface(), sep="\n")
