"""Ways to damage a certificate."""

import copy

from hypothesis import strategies as st

JUNK = st.sampled_from([..., None, True, -1, 0, 0.5, 1e300, 10**200, "", "1/0", "x1", [], [[]], {}])


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from leaves(value[key], (*path, key))


def edited(certificate, path, change):
    """A copy with change(value) at the path, or without that entry if it returns `...`."""
    key, *rest = path
    forged = copy.copy(certificate)  # only what lies on the path is changed, and so copied
    forged[key] = edited(forged[key], rest, change) if rest else change(forged[key])
    if forged[key] is ...:
        del forged[key]
    return forged
