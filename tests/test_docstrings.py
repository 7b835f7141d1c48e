"""Every public name says what it does and names its arguments. The source is read, and not imported."""

import re

import pytest

from manual.reference import RESULT_PARTS
from manual.source import package

PUBLIC = [
    *package().exports,
    *(f"toolbox.{name}" for name in package()["toolbox"].exports),
    *(f"results.{name}" for name in RESULT_PARTS),
    "engine.slots.Component",
]
# The docstrings of the classes explain these once for all their methods.
EXPLAINED_ONCE = {"self", "cls", "state", "brood", "random"}


def text_of(item):
    return item.docstring.value if item.docstring else ""


def bases_of(kind):
    """A `Wrapper` passes on the methods of every slot, although it inherits from none."""
    slots = ("Population", "Source", "Operator", "Mutation", "Selection") if kind.name == "Wrapper" else ()
    return [*kind.mro(), *(package()[name] for name in slots)]


def lacking(item, inherited=""):
    """What the docstrings of a function or a class leave out."""
    if not (text := text_of(item) or inherited):
        yield item.path
    elif item.is_function:
        names = {parameter.name for parameter in item.parameters} - EXPLAINED_ONCE
        yield from (f"{item.path}({name})" for name in names if not re.search(rf"\b{name}\b", text))
    elif item.is_class:
        listed = text + (text_of(item["__init__"]) if "__init__" in item.members else "")
        for name, member in item.members.items():
            if not name.startswith("_") and not re.search(rf"^ +(\w+, )*{name}(, \w+)*: ", listed, re.MULTILINE):
                overridden = (text_of(base[name]) for base in bases_of(item) if name in base.members)
                yield from lacking(member, next(filter(None, overridden), ""))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_and_its_members_have_docstrings_that_name_their_arguments(name):
    assert list(lacking(package()[name])) == []
