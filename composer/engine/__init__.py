"""The one evolutionary loop, and the types through which components meet."""

from composer.engine.brood import Brood
from composer.engine.limits import Sizes, bytes_needed
from composer.engine.outcome import Children, Outcome, Survivors
from composer.engine.records import Solutions
from composer.engine.roles import AsksForRows, HasOwnTraits, HasTraits, Nest, ReturnsArchive
from composer.engine.search import Query, Search
from composer.engine.slots import Algorithm, Component, Mutation, Operator, Population, Selection, Source
from composer.engine.state import State

__all__ = [
    "Algorithm",
    "AsksForRows",
    "Brood",
    "Children",
    "Component",
    "HasOwnTraits",
    "HasTraits",
    "Mutation",
    "Nest",
    "Operator",
    "Outcome",
    "Population",
    "Query",
    "ReturnsArchive",
    "Search",
    "Selection",
    "Sizes",
    "Solutions",
    "Source",
    "State",
    "Survivors",
    "bytes_needed",
]
