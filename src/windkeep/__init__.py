"""Simulate the maintenance of an offshore wind farm over millions of lifetimes.

`__init__.pyi` lists the whole public interface. Each name is imported when it is first used, so
that the command line starts quickly. docs/architecture.md maps the packages.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
