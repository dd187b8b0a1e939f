"""A pytest plugin that puts our functions in place of NetworkX's, for NetworkX's own tests."""

import networkx as nx

from spanflow.compat import networkx as ours

for name in ours.__all__:
    setattr(nx, name, getattr(ours, name))
