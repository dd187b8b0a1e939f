"""What `backend="spanflow"` calls. NetworkX loads this module only when the backend is first used.

Nothing is converted in advance: each call reads the live graph, so an attribute edited in place is
never missed, and the defaults that NetworkX passes for a conversion (None, for demand) go unused.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from spanflow.compat import networkx as functions


def convert_from_nx(graph: Any, *_args: Any, **_kwargs: Any) -> Any:
    return graph


def convert_to_nx(result: Any, **_kwargs: Any) -> Any:
    return result


def _uncached(function: Callable[..., Any]) -> Callable[..., Any]:
    """Left in the graph's cache, our "conversion" would set off a false warning of stale data."""

    @wraps(function)
    def call(G: Any, *args: Any, **kwargs: Any) -> Any:
        cache = getattr(G, "__networkx_cache__", None) or {}
        cache.get("backends", {}).pop("spanflow", None)
        return function(G, *args, **kwargs)

    return call


network_simplex = _uncached(functions.network_simplex)
min_cost_flow = _uncached(functions.min_cost_flow)
min_cost_flow_cost = _uncached(functions.min_cost_flow_cost)
max_flow_min_cost = _uncached(functions.max_flow_min_cost)
