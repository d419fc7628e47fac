"""Writes Open-PSA XML for the tests."""

from xml.sax.saxutils import quoteattr

TIME = "<system-mission-time/>"


def tag(kind, *inside, **attributes):
    """A number among what is inside becomes a `float`."""
    written = "".join(f" {name}={quoteattr(str(value))}" for name, value in attributes.items())
    parts = (one if isinstance(one, str) else f'<float value="{one!r}"/>' for one in inside)
    return f"<{kind}{written}>{''.join(parts)}</{kind}>"


def events(names):
    return "".join(tag("event", name=name) for name in names.split())


def use(name):
    return tag("parameter", name=name)


def define(kind):
    return lambda name, *inside, **attributes: tag(f"define-{kind}", *inside, name=name, **attributes) + "\n"


gate, basic, house, parameter = map(define, ("gate", "basic-event", "house-event", "parameter"))
component, fault_tree = define("component"), define("fault-tree")


def group(name, members, distribution, beta, model="beta-factor"):
    listed = tag("members", *(tag("basic-event", name=one) for one in members.split()))
    factor = tag("factor", beta, level=len(members.split()))
    return define("CCF-group")(name, listed, tag("distribution", distribution), factor, model=model)


def document(*inside):
    return tag("opsa-mef", *inside)


def tree(*definitions):
    return document(fault_tree("plant", "\n", *definitions))


def one_event(value, *definitions):
    return tree(gate("top", events("a")), basic("a", value), *definitions)
