"""Resolve what a user passes as a method into a `Method`.

This is the only place where the text `file.py:function(theta=0.25)` is parsed.
"""

import ast
import inspect
import numbers
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from altgda.errors import InputError
from altgda.model.loading import load
from altgda.model.method import Definition, Method, declared
from altgda.model.methods import BUILT_IN
from altgda.model.numeric import as_range

MethodLike = str | Definition  # a Method is one too
MAX_TUNED = 4  # a search in more dimensions would say little

_REQUIRED = "game", "x", "y", "stepsizes"  # the arguments that every method takes
_TEXT = re.compile(r"(?P<file>.+?\.py):(?P<function>\w+)(?P<arguments>\(.*\))?", re.DOTALL)


def as_method(
    method: MethodLike,
    parameters: Mapping[str, Any] | None = None,
    tune: Mapping[str, Any] | None = None,
) -> Method:
    """A built-in name, `file.py:function`, a generator or a `partial` of one, as a Method.

    A user's method always has a colon in its name, so it is never taken for a built-in one.
    """
    found = _from_text(method) if isinstance(method, str) else _from_callable(method)
    found = replace(found, parameters={**found.parameters, **(parameters or {})})
    if tune is not None:
        found = _with_ranges(found, tune)
    _check_arguments(found)
    order = list(_signature(found).parameters)
    return replace(
        found, parameters=_ordered(found.parameters, order), tune=_ordered(found.tune, order)
    )


def configured(entry: Mapping[str, Any]) -> Method:
    """The method of an entry in the config: `function`, and perhaps `name`, `label` and so on.

    A label that a user's function declares comes before the entry's name. That of a built-in method
    comes after it, if the name is there to tell the entry from the method itself.
    """
    method = as_method(entry["function"], entry.get("parameters"), entry.get("tune"))
    name = entry.get("name")
    has_own_label = name == method.function if method.built_in else method.label != method.source
    default = method.label if has_own_label else name or method.label
    return replace(method, name=name or method.signature, label=entry.get("label", default))


def _from_text(text: str) -> Method:
    name = text.partition("(")[0]
    if name in BUILT_IN and not _TEXT.fullmatch(text):
        return replace(BUILT_IN[name], parameters=_keywords(text.removeprefix(name) or "()", text))
    if not (parts := _TEXT.fullmatch(text)):
        raise InputError(
            f"Unknown method {text!r}. Choose one of {', '.join(BUILT_IN)}, "
            "or name your own as file.py:function."
        )
    file = Path(parts["file"])
    keywords = _keywords(parts["arguments"] or "()", text)
    loaded = _from_callable(function := _function_in(file, parts["function"]))
    method = _own_method(loaded.definition, file.name, parts["function"])
    method = replace(method, **_declared_in(function))
    if loaded.built_in:  # under the user's name for it, which its label must not hide
        method = replace(method, label=method.name)
    parameters = {**loaded.parameters, **keywords}
    return replace(method, file=file, parameters=parameters, leading=loaded.leading)


def _from_callable(function: Any) -> Method:
    if isinstance(function, Method):
        return function
    if isinstance(function, partial):
        inner = _from_callable(function.func)
        parameters = {**inner.parameters, **function.keywords}
        leading = (*inner.leading, *function.args)
        return replace(inner, parameters=parameters, leading=leading, **declared(function))
    for method in BUILT_IN.values():
        if function is method.definition:
            return method
    file = Path(function.__code__.co_filename).name if hasattr(function, "__code__") else "user"
    name = getattr(function, "__name__", type(function).__name__)
    return replace(_own_method(function, file, name), **declared(function))


def _declared_in(function: Any) -> dict[str, Any]:
    """What the decorator says of a function, or of the one inside a `partial`."""
    inner = _declared_in(function.func) if isinstance(function, partial) else {}
    return inner | declared(function)


def _own_method(definition: Definition, file: str, function: str) -> Method:
    name = f"{file}:{function}"
    return Method(function=function, defined_in=file, name=name, label=name, definition=definition)


def _keywords(arguments: str, text: str) -> dict[str, Any]:
    """The parameters in `(theta=0.25)`. They are read as constants, and never run."""
    try:
        call = ast.parse(f"f{arguments}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            keywords = {k.arg: _constant(k.value) for k in call.keywords if k.arg}
            if len(keywords) == len(call.keywords):
                return keywords
    except (SyntaxError, ValueError, TypeError, RecursionError):
        pass
    raise InputError(
        f"{text}: write each parameter once, with its name and a plain value such as 0.25 (not "
        "1/4), as in file.py:function(theta=0.25) or dcfr(alpha=2)."
    )


def _constant(node: ast.expr) -> Any:
    text = ast.unparse(node)
    return float(text) if text in ("inf", "-inf") else ast.literal_eval(node)


def _function_in(file: Path, function: str) -> Any:
    module = load(file)
    if not hasattr(module, function):
        found = [name for name, item in vars(module).items() if inspect.isgeneratorfunction(item)]
        raise InputError(
            f"{file} defines no {function!r}. Its generators are: {', '.join(found) or 'none'}."
        )
    return getattr(module, function)


def _with_ranges(method: Method, tune: Any) -> Method:
    """Each parameter to tune starts at its own value if that is in range, or else in the middle."""
    if not (isinstance(tune, Mapping) and all(isinstance(name, str) for name in tune)):
        raise InputError(f"tune must map names to ranges, as in {{'theta': (0, 1)}}, not {tune!r}.")
    if len(tune) > MAX_TUNED:
        raise InputError(f"tune takes up to {MAX_TUNED} parameters, not {len(tune)}. Fix the rest.")
    ranges = {name: as_range(ends, f"The range of {name}") for name, ends in tune.items()}
    defaults = {name: p.default for name, p in _signature(method).parameters.items()}
    parameters = dict(method.parameters)
    for name, (low, high) in ranges.items():
        value: Any = parameters.get(name, defaults.get(name))
        is_number = isinstance(value, numbers.Real)
        in_range = is_number and low <= value <= high
        parameters[name] = float(value) if in_range else low / 2 + high / 2
    return replace(method, parameters=parameters, tune=ranges)


def _ordered(values: Mapping[str, Any], order: list[str]) -> dict[str, Any]:
    """In the function's own order, so that a method has one name however it was written."""
    names = [name for name in order if name in values] + sorted(set(values) - set(order))
    return {name: values[name] for name in names}


def _signature(method: Method) -> inspect.Signature:
    try:
        signature = inspect.signature(method.definition)
        signature.bind_partial(*method.leading, *_REQUIRED)
    except (TypeError, ValueError):
        raise InputError(
            f"{method.source} is not a method. Write a generator function of "
            "(game, x, y, stepsizes) that yields x, y at each step."
        ) from None
    return signature


def _check_arguments(method: Method) -> None:
    signature = _signature(method)
    given = *method.leading, *_REQUIRED
    try:
        signature.bind(*given, **method.parameters)
    except TypeError as error:
        names = ", ".join(list(signature.parameters)[len(given) :])
        takes = f"Its parameters are: {names}." if names else "It has no parameters."
        raise InputError(f"{method.source}: {error}. {takes}") from None
