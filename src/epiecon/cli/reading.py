"""Flags for reading users' tables. A command takes them all with `reading: Reading = None`."""

from typing import Annotated

from cyclopts import Group, Parameter

from epiecon.data.options import ReadOptions

_GROUP = Group("Reading tables (needed only if a message asks, or a guess is wrong)", sort_key=9)

Reading = Annotated[ReadOptions | None, Parameter(name="*", group=_GROUP, show_default=False)]
