"""A function's arguments as options: their types, flags and help, for commands and recipes."""

import inspect
import re
from collections.abc import Callable, Sequence
from functools import wraps
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.protocols.tasks import Option

# Other commands stand in backquotes and the user's own words in quotes, and both stay as they are.
_FLAG = re.compile(
    r"""`[^`]*`|(?<!\w)'[^']*'|(?<![\w/-])(--[a-z][a-z-]*|-o)\b(?: ('[^']*'|\S*[^\s.,;:)]))?"""
)


class Argument(NamedTuple):
    """One argument of a function. `default` is `inspect.Parameter.empty` if it has none."""

    name: str
    type: Any
    default: Any
    option: Option
    help: str
    is_keyword: bool

    @property
    def flag(self) -> str:
        return self.option.flag or f"--{self.name.replace('_', '-')}"

    @property
    def is_required(self) -> bool:
        return self.option.required or self.default is inspect.Parameter.empty

    def check(self, value: Any) -> None:
        """Refuse a bad value, or a bad item of a list, before any work is done."""
        for item in value if self.item_type else [value]:
            if self.option.check:
                self.option.check(item)
            elif self.option.kind:
                registry.resolve(self.option.kind, item)

    @property
    def alternatives(self) -> list[Any]:
        """The types that it takes, or if it is a list that its items take, but for None."""
        return _alternatives(self.item_type or self.type)

    @property
    def item_type(self) -> Any:
        """The type of its items if a list is the first that it takes, and otherwise None."""
        first = _alternatives(self.type)[0]
        return get_args(first)[0] if get_origin(first) in (list, Sequence) else None


def arguments(function: Callable[..., Any]) -> list[Argument]:
    """All of a function's arguments, in order."""
    hints, texts = get_type_hints(function, include_extras=True), _documented(function)
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        hint = hints.get(name, Any)
        extras = get_args(hint)[1:] if get_origin(hint) is Annotated else ()
        option = next((each for each in extras if isinstance(each, Option)), Option())
        hint = get_args(hint)[0] if extras else hint
        is_keyword = parameter.kind is parameter.KEYWORD_ONLY
        found.append(
            Argument(name, hint, parameter.default, option, texts.get(name, ""), is_keyword)
        )
    return found


def speaking_python(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """`graphcode_core.NAME`: the function, with errors that name keywords in place of flags."""

    @wraps(function)
    def speaking(*inputs: Any, **options: Any) -> Any:
        try:
            return function(*inputs, **options)
        except GraphcodeError as error:
            error.args = (_with_keywords(str(error), arguments(function)),)
            raise

    speaking.__module__, speaking.__qualname__ = __package__, name  # where pickle finds it
    return speaking


def _with_keywords(message: str, known: list[Argument]) -> str:
    by_flag = {argument.flag: argument for argument in known}
    by_flag |= {"-o": by_flag["--output"]} if "--output" in by_flag else {}
    denied = {f"--no-{flag[2:]}": argument for flag, argument in by_flag.items()}

    def keyword(found: re.Match[str]) -> str:
        flag, word = found.groups()
        argument = by_flag.get(flag) or denied.get(flag)
        if argument is None:
            return found[0]
        rest = _FLAG.sub(keyword, found[0].removeprefix(flag))
        if argument.alternatives == [bool]:
            return f"{argument.name}={flag in by_flag}{rest}"
        if word and _is_value(word, argument):
            is_literal = word.startswith("'") or re.fullmatch(r"-?[\d.]+|[A-Z]+", word)
            return f"{argument.name}={word if is_literal else repr(word)}"
        return f"`{argument.name}`{rest}"

    return _FLAG.sub(keyword, message)


def _is_value(word: str, argument: Argument) -> bool:
    """Whether the word after a flag is its value, and not the rest of the sentence."""
    literals = [each for each in argument.alternatives if get_origin(each) is Literal]
    choices = [choice for literal in literals for choice in get_args(literal)]
    choices += registry.names(argument.option.kind or argument.name)
    return word in choices or not re.fullmatch(r"\(.*|--.*|[A-Za-z][a-z]*", word)


def _alternatives(hint: Any) -> list[Any]:
    is_union = get_origin(hint) in (Union, UnionType)
    return [each for each in (get_args(hint) if is_union else [hint]) if each is not NoneType]


def _documented(function: Callable[..., Any]) -> dict[str, str]:
    """The text of each argument under `Args:`, where several names may share one."""
    section = (inspect.getdoc(function) or "").partition("Args:\n")[2].partition("\n\n")[0]
    texts: dict[str, str] = {}
    for names, text in re.findall(r"^ {4}([\w, ]+?): (.*(?:\n {8}.*)*)", section, re.MULTILINE):
        sentence = " ".join(text.split())
        texts |= dict.fromkeys(names.split(", "), sentence[:1].upper() + sentence[1:])
    return texts
