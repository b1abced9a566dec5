"""Where audio comes from. `base.py` says what a source must do.

A new scheme is a new module in this package, with two names:

    SCHEMES = ("rtp",)

    def create(address: Address) -> Source: ...

`create` checks the URL and its options, and opens nothing. Every module here is imported to find the schemes, so
import a library that may be missing where it is used. A module without `SCHEMES` is a helper.
"""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache

from listener.sources.address import Address
from listener.sources.base import Source


@cache
def schemes() -> dict[str, Callable[[Address], Source]]:
    modules = (importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {scheme: module.create for module in modules for scheme in getattr(module, "SCHEMES", ())}


def create_source(address: Address) -> Source:
    if create := schemes().get(address.scheme):
        source = create(address)
        if address.settings.sides and source.channels != address.settings.sides:
            raise address.error("`sides` is for a stream, a file, or raw audio with channels=2. Remove it.")
        return source
    raise address.error(f"{address.scheme}:// is no kind of source. Use one of {', '.join(sorted(schemes()))}.")
