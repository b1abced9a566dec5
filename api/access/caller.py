"""Someone who has been let in, and what they may see and do."""

from dataclasses import dataclass, field

from api.access.roles import Role, allows
from api.access.scope import Limit, Scope
from listener.runtime.views import MaydayView


@dataclass(frozen=True)
class Caller:
    name: str
    """Logged with whatever they do."""
    role: Role
    limit: Limit = field(default_factory=Limit)
    scope: Scope | None = None
    """What the limit comes to at present. None if they have none."""
    digest: str = field(default="", repr=False)
    """Of their token."""
    cookie: str | None = field(default=None, repr=False)

    @property
    def channels(self) -> tuple[str, ...]:
        """Those that they are limited to, with Command's first."""
        return self.scope.channels if self.scope else ()

    def sees_mayday(self, view: MaydayView) -> bool:
        return self.scope is None or self.scope.sees_mayday(view)

    def sees(self, *channels: str) -> bool:
        """Any of these. With none, the matter concerns the whole service, and so everyone."""
        named = [channel for channel in channels if channel]
        return self.scope is None or not named or any(channel in self.channels for channel in named)

    def may(self, route: str, reads: bool) -> bool:
        return allows(self.role, route, reads=reads, is_limited=self.scope is not None)

    @property
    def may_upload(self) -> bool:
        return self.role in (Role.ADMINISTRATOR, Role.UPLOADER)
