"""Simulate the maintenance of an offshore wind farm over millions of lifetimes.

`__init__.pyi` lists the whole public interface. Each name is imported when it is first used, so
that the command line starts quickly. docs/architecture.md maps the packages.
"""


def _exports() -> tuple:
    import lazy_loader  # which would add a tenth to the time of `windkeep --help`

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    exported, _, names = _exports()
    return names if name == "__all__" else exported(name)


def __dir__() -> list[str]:
    return list(_exports()[1]())
