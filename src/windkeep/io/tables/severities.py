"""How grave a failure is, as sheets word it and as the names of components end."""

import re

_GRADES = "minor|small|medium|moderate|major|large|severe|critical"
# Longest first, over a name or a heading in lower case with single underscores.
SEVERITY = (
    rf"(?:{_GRADES})_replacements?|(?:{_GRADES})(?:_(?:repair|failure)s?)?|replacements?"
    r"|(?:manual_|remote_)?(?:reset|restart)s?|no_cost_data|(?:class|category|level)_[a-z0-9]"
)


def severity_name(slug: str) -> str:
    """`minor_repairs` as `minor`. Carroll et al. (2016) call a replacement a major replacement."""
    if len(slug) == 1:
        return f"class_{slug}"
    name = re.sub(r"(?<=.)_(repair|failure)s?$", "", slug)
    name = re.sub(r"(replacement|reset|restart)s$", r"\1", name)
    return "replacement" if name == "major_replacement" else name


def split_severity(component: str) -> tuple[str, str | None]:
    """The subassembly and the severity in a name such as `gearbox_minor`."""
    found = re.fullmatch(rf"(.+?)_({SEVERITY})", component)
    return (found[1], severity_name(found[2])) if found else (component, None)
