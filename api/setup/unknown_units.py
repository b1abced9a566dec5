"""A route or phone of a misspelt unit would be paged for nothing, so a warning stands until it is known."""

from collections.abc import Callable, Iterable

from api.access.tokens import Token
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble


class UnknownUnits:
    def __init__(self, context: Context, tokens: Callable[[], Iterable[Token]]) -> None:
        self._context, self._tokens = context, tokens

    def check(self) -> list[Problem]:
        routes, directory = self._context.configuration.alerts.routes, self._context.directory
        owners = [(f"route {route.name}", unit) for route in routes for unit in route.units]
        owners += [(f"phone or token {token.name}", unit) for token in self._tokens() for unit in token.units]
        return [
            Problem(Trouble.UNKNOWN_UNIT, f"{unit} (the {who})", f"The {who} may be told of no Mayday. {doubt}")
            for who, unit in owners
            if (doubt := directory.doubt_about(unit))
        ]
